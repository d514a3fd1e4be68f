"""Stages that stream draws from file to file. They import neither xarray nor pyerrors."""
