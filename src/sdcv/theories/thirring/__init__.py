"""The 1+1D staggered Thirring model."""
