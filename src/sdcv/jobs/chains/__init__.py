"""The jobs that provide a chain. They add to it or move it aside, and never delete it."""
