"""Any fermion matrix, given as a user's function."""
