# Every physical and statistical choice of the study. docs/configuration.md has the limits.
# A size is <nt>x<nx>. An ensemble is `chains` chains of `draws` draws each.

# With a key and a chain's number, this fixes that chain.
seed: 240410707

# Draws, in one chain, of an ensemble that is asked for by its path and not named below.
default_draws: 500

# Weak coupling. The figure `perturbative` takes the first `figure_draws` draws.
weak:
  size: 26x26
  g2: 0.1
  mass: 0.25
  chains: 1
  draws: 500
  figure_draws: 500

# Strong coupling. The figure `strong` fixes the trial mass and fits the trial coupling.
strong:
  size: 16x16
  g2: 0.8
  mass: 0.05
  chains: 2
  draws: 1000
  figure_draws: 500
  trial_mass: 0.2

# The figure `fit`: the noise of C(tau) against the trial mass.
fit:
  size: 8x8
  g2: 0.8
  mass: 0.05
  chains: 2
  draws: 5000
  tau: 5

# The figure `coupling`: the noise of C(tau) against g2, with powers fitted up to `weak_limit`.
# The gain against fitting draws is measured on these sizes at `learning_g2`.
coupling:
  sizes: [6x6, 10x10]
  g2: [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1]
  mass: 0.2
  chains: 1
  draws: 2000
  tau: 0
  weak_limit: 0.1
  learning_g2: 0.1

# More ensembles, or other lengths for those above. They join the default target.
#   - {size: 12x20, g2: 0.5, mass: 0.1, chains: 4, draws: 1000}
# Your own configurations, one file a chain, with the options of `sdcv improve`:
#   - {size: 16x16, g2: 0.6, mass: 0.1, files: [a.npy, b.npy], layout: "t,x,mu", time_first: true}
ensembles: []

# The share of each chain that fits the dense, lasso and scan methods; the rest estimates.
train_fraction: 0.5

dense:
  # Added to the diagonal of the covariance of the variates.
  ridge: 1e-2
  # A dense or lasso fit that needs more is refused. null means this machine's memory.
  memory_gb: null

scan:
  # The trial masses. An ensemble's bare mass is always added.
  masses: [0.02, 0.05, 0.075, 0.1, 0.125, 0.15, 0.175, 0.2, 0.225, 0.25, 0.275, 0.3, 0.35,
           0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1]

# The figure `scalar`: S = sum of (d phi)^2/2 + mass2 phi^2/2 + quartic phi^4/24.
scalar:
  size: 20x20
  mass2: 0.1
  quartic: [0.1, 0.5, 2, 6, 24]
  draws: 10000

# The figure `virial`: V = x^2/2 + quartic x^4/24, on round(time/spacing) sites.
oscillator:
  time: 8
  spacing: [0.5, 0.25, 0.125, 0.0625, 0.03125]
  quartic: 24
  draws: 4000

# `snakemake coverage`. The exact means come from integrating every link analytically.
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

# `snakemake alarms`: honest ensembles of each kind, at the parameters of `coverage` and `fit`.
alarms:
  trials: 5000

# `snakemake scaling`. An ensemble that is named above keeps the length that it has there.
scaling:
  - {size: 16x16, g2: 0.1, mass: 0.25, chains: 1, draws: 500}
  - {size: 32x32, g2: 0.1, mass: 0.25, chains: 1, draws: 500}
  - {size: 64x64, g2: 0.1, mass: 0.25, chains: 2, draws: 100}
  - {size: 128x128, g2: 0.1, mass: 0.25, chains: 4, draws: 50}
  - {size: 16x16, g2: 0.8, mass: 0.05, chains: 2, draws: 1000}
  - {size: 32x32, g2: 0.8, mass: 0.05, chains: 1, draws: 500}
  - {size: 48x48, g2: 0.8, mass: 0.05, chains: 2, draws: 100}

# `snakemake benchmark`: the extents over which growth is fitted.
benchmark:
  extents: [32, 48, 64, 96, 128]
