"""Figures: each function turns Datasets into one Matplotlib figure."""
