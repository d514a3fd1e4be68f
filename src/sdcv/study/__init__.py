"""The study: the paper's claims, calibrations, benchmarks and tables."""
