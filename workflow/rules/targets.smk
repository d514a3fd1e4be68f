# The named targets. Whatever needs a section that is null in the config is left out.

BOTH = list(REGIMES.values())
HAS_PAPER = BOTH or plan.fit or plan.coupling

CLAIMS = ["results/claims.csv", "results/tables/claims.tex"] if HAS_PAPER else []
MASSES = figure_files(masses=BOTH) + table_files(masses=BOTH)
PAPER = [
    *figure_files(coupling=plan.coupling, perturbative=plan.weak, fit=plan.fit, strong=plan.strong),
    *MASSES,
    *CLAIMS,
]
GENERATOR = [
    *figure_files(
        gain_tau=BOTH, gain_coupling=plan.line, effective_mass=BOTH, learning=plan.learning
    ),
    *table_files(headline=BOTH, methods=BOTH, condensate=BOTH),
]
VIRIAL = figure_files(virial=plan.oscillator) + table_files(virial=plan.oscillator)
SCALAR = figure_files(scalar=plan.scalar) + table_files(scalar=plan.scalar)
NUMBERS = ["results/numbers.tex"] if HAS_PAPER else []
OWN = [
    *figure_files(**dict.fromkeys(plan.extra, True)),
    *table_files(ensembles=plan.own),
    *estimates_of(plan.own, "generator"),
    *scan_files(plan.own_models),
]
DEFAULT = PAPER + GENERATOR + VIRIAL + SCALAR + NUMBERS + OWN

COVERAGE = figure_files(coverage=plan.exact) + table_files(
    coverage=plan.exact, zero_modes=plan.zero_modes
)
ALARMS = table_files(false_alarms=any(ALARM_KEYS), mistakes=BOTH)
SPECTRUM = [
    *figure_files(spectrum=plan.spectrum, calibration=plan.calibration),
    *table_files(spectrum=plan.spectrum, calibration=plan.calibration, made_spectra=MADE_KINDS),
    *table_files(mass_claims=plan.spectrum and BOTH),
]
SCHWINGER = [
    *figure_files(schwinger=plan.schwinger, eta=plan.eta),
    *table_files(schwinger=plan.schwinger, schwinger_mistakes=plan.schwinger),
    *table_files(schwinger_outside=plan.outside, eta=plan.eta),
]
PION_VOLUME = table_files(pion_volume=plan.pion_volumes)
CONTINUUM = [
    *figure_files(continuum=plan.continuum),
    *table_files(continuum=plan.continuum, continuum_limits=plan.continuum),
    *table_files(sampler_costs=plan.sampler_timings),
]
OVERVIEW = table_files(overview=settings["overview"])
SMEARED = table_files(smeared=plan.smeared)
MODELS = [
    *scan_files(plan.models),
    *figure_files(models=plan.models),
    *table_files(models=plan.models, model_checks=plan.model_checks),
    *table_files(ring_coverage="ring" in plan.model_checks),
    *table_files(model_costs=(settings["model_checks"] or {}).get("cost_extents")),
]
SCALING = figure_files(scaling=plan.scaling) + table_files(scaling=plan.scaling)
BENCHMARK = [
    *figure_files(benchmark=settings["benchmark"]),
    *table_files(benchmark=settings["benchmark"], growth=settings["benchmark"]),
    *table_files(import_memory=settings["benchmark"]),
    *table_files(observable_costs=(settings["benchmark"] or {}).get("models")),
]
PEER = table_files(peer=MADE_KINDS, fit_costs=MADE_KINDS)
ON_REQUEST = COVERAGE + ALARMS + SPECTRUM + SCHWINGER + PION_VOLUME + MODELS + SCALING
ON_REQUEST += BENCHMARK + PEER + CONTINUUM + SMEARED + OVERVIEW

# Of the shipped models' own tables and figures, the snapshot keeps those that the manual shows.
UNSTORED = set(scan_files(plan.models)) - {
    *OWN,
    "results/tables/scans/holstein.csv",
    "results/figures/scans/holstein.png",
    "results/tables/scans/yukawa.csv",
}


rule paper:
    """The figures, masses and claims of arXiv:2404.10707."""
    input:
        PAPER,


rule ensembles:
    """Every ensemble's chains."""
    input:
        [receipts_of(key) for key in plan.keys],


rule measurements:
    """Their observables."""
    input:
        [chains_of(key, "measurements") for key in plan.keys],


rule checks:
    """Their zero-mean checks."""
    input:
        files_of(plan.keys, "check"),


rule dense:
    """The dense fits."""
    input:
        estimates_of([*plan.coupling, plan.fit, *BOTH], "dense"),


rule perturbative:
    """The perturbative estimates."""
    input:
        estimates_of([*BOTH, *plan.line], "perturbative"),


rule scan:
    """The two-parameter scans."""
    input:
        estimates_of([plan.fit, *BOTH], "scan"),


rule generator:
    """The ladders."""
    input:
        estimates_of([*BOTH, *plan.line, *plan.extra], "generator"),


rule lasso:
    """The sparse fits."""
    input:
        estimates_of(BOTH, "lasso"),


rule masses:
    """The fermion and pion masses."""
    input:
        MASSES,


rule claims:
    """The paper's claims beside our values."""
    input:
        CLAIMS,


rule figures:
    """The default figures."""
    input:
        [path for path in DEFAULT if path.endswith((".pdf", ".png"))],


rule tables:
    """The default tables."""
    input:
        [path for path in DEFAULT if path.endswith((".csv", ".tex"))],


rule virial:
    """The anharmonic oscillator."""
    input:
        VIRIAL,


rule scalar:
    """The scalar field."""
    input:
        SCALAR,


rule coverage:
    """How often error bars cover the exact means."""
    input:
        COVERAGE,


rule alarms:
    """How the zero-mean check errs."""
    input:
        ALARMS,


rule spectrum:
    """Masses beside exact ones."""
    input:
        SPECTRUM,


rule schwinger:
    """The gauge theory."""
    input:
        SCHWINGER,


rule pion_volume:
    """Its pion on large lattices."""
    input:
        PION_VOLUME,


rule continuum:
    """Its boson's mass in the continuum limit."""
    input:
        CONTINUUM,


rule overview:
    """The README's table."""
    input:
        OVERVIEW,


rule smeared:
    """The Thirring fermion from a second source."""
    input:
        SMEARED,


rule models:
    """Any fermion matrix."""
    input:
        MODELS,


rule scaling:
    """Gains against the volume."""
    input:
        SCALING,


rule benchmark:
    """Timings."""
    input:
        BENCHMARK,


rule peer:
    """The mass fit beside corrfitter, and its cost."""
    input:
        PEER,


rule reference:
    """Refresh the committed snapshot: the default results, and any others that have been made."""
    input:
        after=[
            path
            for path in (*DEFAULT, *filter(os.path.exists, ON_REQUEST))
            if path.endswith((".png", ".csv")) and path not in UNSTORED
        ],
    log:
        "results/logs/reference.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call="sdcv.jobs.stages.snapshot:refresh",
    script:
        "../scripts/job.py"
