"""Many small ensembles against exact answers."""
