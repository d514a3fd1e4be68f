# The config of release 1. Never change it.
seed: 240410707
default_draws: 500
weak:
  size: 26x26
  g2: 0.1
  mass: 0.25
  chains: 1
  draws: 500
  figure_draws: 500
strong:
  size: 16x16
  g2: 0.8
  mass: 0.05
  chains: 2
  draws: 1000
  figure_draws: 500
  trial_mass: 0.2
fit:
  size: 8x8
  g2: 0.8
  mass: 0.05
  chains: 2
  draws: 5000
  tau: 5
coupling:
  sizes: [6x6, 10x10]
  g2: [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1]
  mass: 0.2
  chains: 1
  draws: 2000
  tau: 0
  weak_limit: 0.1
  learning_g2: 0.1
ensembles: []
train_fraction: 0.5
dense:
  ridge: 1e-2
  memory_gb: null
scan:
  masses: [0.02, 0.05, 0.075, 0.1, 0.125, 0.15, 0.175, 0.2, 0.225, 0.25, 0.275, 0.3, 0.35,
           0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
scalar:
  size: 20x20
  mass2: 0.1
  quartic: [0.1, 0.5, 2, 6, 24]
  draws: 10000
oscillator:
  time: 8
  spacing: [0.5, 0.25, 0.125, 0.0625, 0.03125]
  quartic: 24
  draws: 4000
coverage:
  ensembles: 200
  draws: 500
  exact:
    - size: 4x4
      g2: 0.1
      mass: 0.25
      condensate: 0.3243306919
      correlator: [0.4743174958, 0.8820831012, 0, 0.8820831012]
    - size: 4x4
      g2: 0.8
      mass: 0.05
      condensate: 0.159577201
      correlator: [0.2233998154, 0.9128443318, 0, 0.9128443318]
alarms:
  trials: 5000
scaling:
  - {size: 16x16, g2: 0.1, mass: 0.25, chains: 1, draws: 500}
  - {size: 32x32, g2: 0.1, mass: 0.25, chains: 1, draws: 500}
  - {size: 64x64, g2: 0.1, mass: 0.25, chains: 2, draws: 100}
  - {size: 128x128, g2: 0.1, mass: 0.25, chains: 4, draws: 50}
  - {size: 16x16, g2: 0.8, mass: 0.05, chains: 2, draws: 1000}
  - {size: 32x32, g2: 0.8, mass: 0.05, chains: 1, draws: 500}
  - {size: 48x48, g2: 0.8, mass: 0.05, chains: 2, draws: 100}
benchmark:
  extents: [32, 48, 64, 96, 128]
