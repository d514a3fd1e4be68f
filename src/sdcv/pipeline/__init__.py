"""Sample, measure, check and estimate: each written once, for any theory."""
