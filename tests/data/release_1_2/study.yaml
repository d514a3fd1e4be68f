seed: 12
ensembles:
  - {theory: schwinger, size: 4x4, beta: 2, mass: 0.1, fermions: staggered, flavours: 0.5, draws: 20}
  - {theory: scalar, size: 4x2x2, mass2: 0.5, quartic: 1, draws: 20}
models:
  - {model: ring.py, parameters: {m: 1.5}, draws: 20}
weak: null
strong: null
fit: null
coupling: null
scalar: null
oscillator: null
model_checks: null
