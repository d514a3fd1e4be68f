# The whole study, as small as it gets.
default_draws: 40
weak: {size: 8x4, draws: 60, figure_draws: 40}
strong: {size: 4x4, chains: 2, draws: 40, figure_draws: 60}
fit: {size: 4x4, chains: 2, draws: 40, tau: 1}
coupling: {sizes: [8x4], g2: [0.05, 0.1], mass: 0.25, draws: 60}
scan: {masses: [0.1, 0.3]}
scalar: {size: 4x4, quartic: [0.5], draws: 60}
oscillator: {time: 2, spacing: [0.5], draws: 60}
coverage: {ensembles: 2, draws: 20}
alarms: {trials: 2}
scaling:
  - {size: 8x4, g2: 0.1, mass: 0.25}
