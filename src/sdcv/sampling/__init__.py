"""Exact Markov chains for the models."""
