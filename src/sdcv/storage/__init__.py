"""NetCDF files, provenance, and readers for users' files."""
