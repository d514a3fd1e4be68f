"""Autocorrelation, errors, checks and fits: arrays in, arrays out."""
