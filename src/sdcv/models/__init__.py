"""Lattice actions and their observables."""
