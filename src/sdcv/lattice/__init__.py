"""Geometry, links, sparse solvers and FFT helpers."""
