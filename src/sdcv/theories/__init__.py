"""The Theory protocol, and a folder for each theory."""
