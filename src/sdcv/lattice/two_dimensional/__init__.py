"""Link fields on an nt × nx lattice, and solvers for the operators that hop along them."""
