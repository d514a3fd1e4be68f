"""Configurations that other programs wrote."""
