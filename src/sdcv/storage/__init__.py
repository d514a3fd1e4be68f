"""Keys, file formats and provenance."""
