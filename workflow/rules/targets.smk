DEFAULT = [
    *results_of("Paper", "Generator", "Bosonic"),
    "results/numbers.tex",
    *estimates_of(plan.extra, "generator"),
]
ON_REQUEST = [*results_of("On request"), *table_files("benchmark")]


localrules:
    reference,


rule paper:
    """The figures, masses and claims of arXiv:2404.10707."""
    input:
        results_of("Paper"),


rule ensembles:
    """The configurations of every ensemble in the config."""
    input:
        [chains_of(key, "configurations") for key in plan.keys],


rule measurements:
    """Their observables and bases."""
    input:
        [chains_of(key, "measurements") for key in plan.keys],


rule checks:
    """Their zero-mean checks."""
    input:
        files_of(plan.keys, "check"),


rule dense:
    """The dense fits."""
    input:
        estimates_of([*plan.coupling, plan.fit, plan.weak, plan.strong], "dense"),


rule perturbative:
    """The perturbative coefficients and estimates."""
    input:
        estimates_of([plan.weak, plan.strong, *plan.line], "perturbative"),


rule scan:
    """The two-parameter scans."""
    input:
        estimates_of([plan.fit, plan.weak, plan.strong], "scan"),


rule generator:
    """The generator variates and estimates."""
    input:
        estimates_of([plan.weak, plan.strong, *plan.line, *plan.extra], "generator"),


rule lasso:
    """The sparse fits."""
    input:
        estimates_of([plan.weak, plan.strong], "lasso"),


rule masses:
    """The fermion and meson masses."""
    input:
        figure_files("masses"),
        table_files("masses"),


rule claims:
    """The paper's claims beside our values."""
    input:
        table_files("claims"),


rule figures:
    """Every figure of the default target."""
    input:
        [path for path in DEFAULT if path.endswith((".pdf", ".png"))],


rule tables:
    """Every table of the default target, and the macros."""
    input:
        [path for path in DEFAULT if path.endswith((".csv", ".tex"))],


rule virial:
    """The anharmonic oscillator."""
    input:
        figure_files("virial"),
        table_files("virial"),


rule scalar:
    """The scalar field."""
    input:
        figure_files("scalar"),
        table_files("scalar"),


rule coverage:
    """Whether error bars cover the exact means as often as they should."""
    input:
        figure_files("coverage"),
        table_files("coverage"),


rule alarms:
    """How often the zero-mean check stops honest draws, and which mistakes it sees."""
    input:
        table_files("false_alarms"),
        table_files("mistakes"),


rule scaling:
    """Gains against the volume, up to 128x128."""
    input:
        figure_files("scaling"),
        table_files("scaling"),


rule benchmark:
    """Timings beside dense baselines."""
    input:
        figure_files("benchmark"),
        table_files("benchmark"),
        table_files("growth"),


rule reference:
    """Refresh the committed snapshot: the default results, and any others that have been made."""
    input:
        [path for path in DEFAULT if path.endswith((".png", ".csv"))],
        [path for path in ON_REQUEST if path.endswith((".png", ".csv")) and Path(path).exists()],
    log:
        "results/logs/reference.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/snapshot.py"
