"""The public functions and classes: they check their input and call the layers below."""
