from sdcv.study.analysis import claims, tables
from sdcv.study.figures import (
    coverage as coverage_figures,
    gains,
    growth as growth_figures,
    masses,
    paper as paper_figures,
    virial,
)

PAPER_MASSES = analyses("masses_weak_perturbative", "masses_strong_scan")
GENERATOR_MASSES = analyses("masses_weak_generator", "masses_strong_generator")
COMPARISONS = analyses("methods_weak", "methods_strong")
COVERAGES = analyses(*(f"coverage_{key}" for key in plan.exact))
PAPER = {name: analysis(name) for name in ("coupling", "fit", "strong")}
PAPER |= {"weak": analysis("perturbative"), "masses": PAPER_MASSES}
NEEDS = analyses(*(f"dense_need_{key}" for key in plan.learning))
COSTS = analyses(f"costs_{plan.weak}", f"costs_{plan.strong}")
ALARMS = analyses(*(f"false_alarms_{key}" for key in dict.fromkeys([*plan.exact, plan.fit])))
FIELDS = {regime: chains_of(key, "configurations") for regime, key in REGIMES.items()}

# name: (section of the report, function, its data)
FIGURES = {
    "coupling": ("Paper", paper_figures.coupling, analysis("coupling")),
    "perturbative": ("Paper", paper_figures.correlator, analysis("perturbative")),
    "fit": ("Paper", paper_figures.fit, analysis("fit")),
    "strong": ("Paper", paper_figures.correlator, analysis("strong")),
    "masses": ("Paper", masses.with_meson, PAPER_MASSES),
    "gain_tau": ("Generator", gains.against_tau, COMPARISONS),
    "gain_coupling": ("Generator", gains.against_coupling, analysis("gain_coupling")),
    "effective_mass": ("Generator", masses.fermion, GENERATOR_MASSES),
    "learning": ("Generator", gains.against_draws, analysis("learning")),
    "virial": ("Bosonic", virial.virial, analysis("virial")),
    "scalar": ("Bosonic", gains.against_quartic, analysis("scalar")),
    "coverage": ("On request", coverage_figures.coverage, COVERAGES),
    "scaling": ("On request", gains.against_volume, analysis("scaling")),
    "benchmark": ("On request", growth_figures.growth, analysis("growth")),
}
TABLES = {
    "claims": ("Paper", claims.claims, PAPER | {"needs": NEEDS}),
    "masses": ("Paper", tables.masses, PAPER_MASSES),
    "methods": ("Generator", tables.methods, {"analyses": COMPARISONS, "costs": COSTS}),
    "condensate": ("Generator", tables.condensate, COMPARISONS),
    "virial": ("Bosonic", tables.virial, analysis("virial")),
    "scalar": ("Bosonic", tables.points, analysis("scalar")),
    "coverage": ("On request", tables.coverage, COVERAGES),
    "false_alarms": ("On request", tables.false_alarms, ALARMS),
    "mistakes": ("On request", alarms.mistakes, FIELDS),
    "scaling": ("On request", tables.points, analysis("scaling")),
    "growth": ("On request", growth.table, analysis("growth")),
}


def figure_files(name):
    return [f"results/figures/{name}.png", f"results/figures/{name}.pdf"]


def table_files(name):
    folder = "results" if name == "claims" else "results/tables"
    return [f"{folder}/{name}.csv", f"results/tables/{name}.tex"]


KINDS = (
    ("Figure", "plot", "", FIGURES, figure_files),
    ("Table", "tabulate", "table_", TABLES, table_files),
)


def results_of(*wanted):
    """The figures and the tables of these sections of the report, or of these names."""
    return [
        path
        for *_, entries, files in KINDS
        for name, (section, *_) in entries.items()
        if {section, name} & set(wanted)
        for path in files(name)
    ]


for kind, verb, prefix, entries, files in KINDS:
    for name, (section, function, data) in entries.items():
        shown, other = files(name)
        shown = report(
            shown,
            caption=f"../report/{prefix}{name}.rst",
            category=section,
            labels={"result": f"{kind}: {name}"},
        )
        if not isinstance(data, dict):
            data = {"analyses" if isinstance(data, list) else "analysis": data}
        work(f"{verb}_{name}", function, data, [shown, other], f"{kind.lower()}s/{name}")

work(
    "quote_numbers",
    tables.numbers,
    PAPER | {"methods": COMPARISONS},
    ["results/numbers.tex"],
    "tables/numbers",
)
# This follows time_growth, so as to run alone.
work(
    "time_kernels",
    kernels.kernels,
    {"after": analysis("growth")},
    table_files("benchmark"),
    "benchmark",
    SEED,
    **LONG,
)
