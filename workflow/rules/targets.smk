import os

from sdcv.study.snapshot import refresh

BOTH, FIT = list(REGIMES.values()), [plan.fit] if plan.fit else []
DEFAULT = [
    *results_of("Paper", "Generator", "Bosonic"),
    *(["results/numbers.tex"] if QUOTED else []),
    *(path for key in plan.extra for path in figure_files(key)),
    *estimates_of(plan.extra, "generator"),
]
ON_REQUEST = [*results_of("On request")]


localrules:
    reference,


# name: (what it makes, its files)
TARGETS = {
    "paper": ("The figures, masses and claims of arXiv:2404.10707.", results_of("Paper")),
    "ensembles": ("Every ensemble's chains.", [chains_of(k, "receipts") for k in plan.keys]),
    "measurements": ("Their observables.", [chains_of(k, "measurements") for k in plan.keys]),
    "checks": ("Their zero-mean checks.", files_of(plan.keys, "check")),
    "dense": ("The dense fits.", estimates_of(plan.coupling + FIT + BOTH, "dense")),
    "perturbative": ("The perturbative estimates.", estimates_of(BOTH + plan.line, "perturbative")),
    "scan": ("The two-parameter scans.", estimates_of(FIT + BOTH, "scan")),
    "generator": ("The ladders.", estimates_of(BOTH + plan.line + plan.extra, "generator")),
    "lasso": ("The sparse fits.", estimates_of(BOTH, "lasso")),
    "masses": ("The fermion and pion masses.", results_of("masses")),
    "claims": ("The paper's claims beside our values.", results_of("claims")),
    "figures": ("The default figures.", [p for p in DEFAULT if p.endswith((".pdf", ".png"))]),
    "tables": ("The default tables.", [p for p in DEFAULT if p.endswith((".csv", ".tex"))]),
    "virial": ("The anharmonic oscillator.", results_of("virial")),
    "scalar": ("The scalar field.", results_of("scalar")),
    "coverage": (
        "How often error bars cover the exact means.",
        results_of("coverage", "zero_modes"),
    ),
    "alarms": ("How the zero-mean check errs.", results_of("false_alarms", "mistakes")),
    "spectrum": ("Masses beside exact ones.", results_of("spectrum", "calibration")),
    "schwinger": (
        "The gauge theory.",
        results_of("schwinger", "schwinger_outside", "schwinger_mistakes"),
    ),
    "scaling": ("Gains against the volume.", results_of("scaling")),
    "benchmark": ("Timings.", results_of("benchmark", "growth")),
}

for name, (about, paths) in TARGETS.items():

    rule:
        name:
            name
        input:
            paths,

    workflow.get_rule(name).docstring = about


# Refresh the committed snapshot: the default results, and any others that have been made.
use rule _job as reference with:
    input:
        after=[
            path
            for path in (*DEFAULT, *filter(os.path.exists, ON_REQUEST))
            if path.endswith((".png", ".csv"))
        ],
    log:
        "results/logs/reference.log",
    params:
        call=call(refresh),
