"""Functions of the field whose mean is exactly zero."""
