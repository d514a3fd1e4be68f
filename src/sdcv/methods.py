"""The names of the estimators."""

METHODS = ("dense", "lasso", "perturbative", "scan", "generator8", "generator")
BOSONIC_METHODS = ("dense", "lasso", "generator")
