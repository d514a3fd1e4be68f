# snakemake --profile profiles/slurm
executor: slurm
jobs: 100

default-resources:
  # Uncomment and fill in what your cluster needs.
  # slurm_account: my-account
  # slurm_partition: my-partition
  turn: 1

# A failed job is submitted again, each time with twice the memory and time.
retries: 2
latency-wait: 60

# Jobs are polled with sacct where there is accounting, and with squeue elsewhere. To choose, set
# slurm-status-command.
slurm-init-seconds-before-status-checks: 10

# The short jobs of a group take turns in one Slurm job, which therefore asks for one CPU.
resources:
  turn: 1
set-resource-scopes:
  turn: local
groups:
  check_ensemble: fits
  fit_dense: fits
  perturbative_coefficients: fits
  apply_coefficients: fits
  fit_scan: fits
  fit_generator: fits
  analyse_weak: summary
  analyse_strong: summary
  analyse_fit: summary
  analyse_coupling: summary
  analyse_masses: summary
  analyse_methods: summary
  analyse_dense_need: summary
  analyse_learning: summary
  analyse_gain_coupling: summary
  analyse_scaling: summary
  analyse_scalar: summary
  analyse_virial: summary
  analyse_spectrum: summary
  analyse_schwinger_outside: summary
  plot_coupling: summary
  plot_perturbative: summary
  plot_fit: summary
  plot_strong: summary
  plot_masses: summary
  plot_gain_tau: summary
  plot_gain_coupling: summary
  plot_effective_mass: summary
  plot_learning: summary
  plot_virial: summary
  plot_scalar: summary
  plot_coverage: summary
  plot_spectrum: summary
  plot_calibration: summary
  plot_schwinger: summary
  plot_scaling: summary
  plot_benchmark: summary
  plot_models: summary
  plot_eta: summary
  plot_ensemble: summary
  tabulate_claims: summary
  tabulate_masses: summary
  tabulate_headline: summary
  tabulate_methods: summary
  tabulate_condensate: summary
  tabulate_virial: summary
  tabulate_scalar: summary
  tabulate_coverage: summary
  tabulate_zero_modes: summary
  tabulate_spectrum: summary
  tabulate_calibration: summary
  tabulate_made_spectra: summary
  tabulate_schwinger: summary
  tabulate_schwinger_outside: summary
  tabulate_false_alarms: summary
  tabulate_mistakes: summary
  tabulate_schwinger_mistakes: summary
  tabulate_scaling: summary
  tabulate_growth: summary
  tabulate_models: summary
  tabulate_model_checks: summary
  tabulate_ring_coverage: summary
  tabulate_eta: summary
  tabulate_pion_volume: summary
  tabulate_ensembles: summary
  tabulate_mass_claims: summary
  quote_numbers: summary
