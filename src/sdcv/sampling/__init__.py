"""A chain, its tuning and its state; HMC for any action."""
