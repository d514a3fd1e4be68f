"""Timings of the kernels, beside dense baselines."""
