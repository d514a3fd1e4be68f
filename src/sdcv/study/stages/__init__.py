"""The pipeline's stages from file to file: what the rules call."""
