"""The Schwinger model: U(1) gauge theory in two dimensions, with Wilson or staggered fermions."""
