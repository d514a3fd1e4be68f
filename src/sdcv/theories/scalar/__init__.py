"""Real φ⁴ theory, and the anharmonic oscillator."""
