from sdcv.study.analysis import claims, tables
from sdcv.study.benchmarks import kernels
from sdcv.study.figures import coverage as coverage_plot, gains as gain_plot, growth as growth_plot
from sdcv.study.figures import masses as mass_plot, paper as paper_plot, virial as virial_plot


def made(name):
    """An analysis, or None if the config has dropped its section."""
    return analysis(name) if analysis(name) in ANALYSED else None


def each(prefix, keys):
    return analyses(*(f"{prefix}_{key}" for key in dict.fromkeys(keys) if key))


def first_chains(keys):
    return {"chains": [chains_of(key, "receipts")[0] for key in keys]}


PAPER_METHODS = {"weak": "perturbative", "strong": "scan"}
PAPER_MASSES = each("masses", (f"{regime}_{PAPER_METHODS[regime]}" for regime in REGIMES))
GENERATOR_MASSES = each("masses", (f"{regime}_generator" for regime in REGIMES))
COMPARISONS, COVERAGES = each("methods", REGIMES), each("coverage", plan.exact)
PAPER = {name: made(name) for name in ("coupling", "fit", "strong")} | {
    "weak": made("perturbative"),
    "masses": PAPER_MASSES,
}
QUOTED = {name: paths for name, paths in (PAPER | {"methods": COMPARISONS}).items() if paths}
ALARMS = (
    each("false_alarms", [*list(plan.exact)[:2], plan.fit, *plan.gauge_alarms])
    if settings["alarms"]
    else []
)
GAUGE = estimates_of(plan.schwinger, "generator")

# name: (section of the report, function, its data). Whatever has no data is left out.
FIGURES = {
    "coupling": ("Paper", paper_plot.coupling, made("coupling")),
    "perturbative": ("Paper", paper_plot.correlator, made("perturbative")),
    "fit": ("Paper", paper_plot.fit, made("fit")),
    "strong": ("Paper", paper_plot.correlator, made("strong")),
    "masses": ("Paper", mass_plot.with_pion, PAPER_MASSES),
    "gain_tau": ("Generator", gain_plot.against_tau, COMPARISONS),
    "gain_coupling": ("Generator", gain_plot.against_coupling, made("gain_coupling")),
    "effective_mass": ("Generator", mass_plot.fermion, GENERATOR_MASSES),
    "learning": ("Generator", gain_plot.against_draws, made("learning")),
    "virial": ("Bosonic", virial_plot.virial, made("virial")),
    "scalar": ("Bosonic", gain_plot.against_quartic, made("scalar")),
    "coverage": ("On request", coverage_plot.coverage, COVERAGES),
    "spectrum": ("On request", mass_plot.spectrum, made("spectrum")),
    "calibration": ("On request", coverage_plot.pulls, each("calibration", plan.calibration)),
    "schwinger": ("On request", gain_plot.with_companions, GAUGE),
    "scaling": ("On request", gain_plot.against_volume, made("scaling")),
    "benchmark": ("On request", growth_plot.growth, made("growth")),
}
TABLES = {
    "claims": ("Paper", claims.claims, PAPER | {"needs": each("dense_need", plan.learning)}),
    "masses": ("Paper", tables.masses, PAPER_MASSES),
    "headline": ("Generator", tables.headline, COMPARISONS),
    "methods": (
        "Generator",
        tables.methods,
        {"analyses": COMPARISONS, "costs": each("costs", REGIMES.values())},
    ),
    "condensate": ("Generator", tables.condensate, COMPARISONS),
    "virial": ("Bosonic", tables.virial, made("virial")),
    "scalar": ("Bosonic", tables.rows, made("scalar")),
    "coverage": ("On request", tables.coverage, COVERAGES),
    "zero_modes": ("On request", zero_modes.table, each("zero_modes", plan.zero_modes)),
    "spectrum": ("On request", tables.rows, made("spectrum")),
    "calibration": ("On request", spectrum.table, each("calibration", plan.calibration)),
    "schwinger": (
        "On request",
        gauge.gains,
        {"estimates": GAUGE, "costs": each("costs", plan.schwinger)},
    ),
    "schwinger_outside": ("On request", tables.rows, made("schwinger_outside")),
    "false_alarms": ("On request", tables.false_alarms, ALARMS),
    "mistakes": ("On request", alarms.mistakes, first_chains(REGIMES.values())),
    "schwinger_mistakes": ("On request", alarms.mistakes, first_chains(plan.schwinger)),
    "scaling": ("On request", tables.points, made("scaling")),
    "growth": ("On request", growth.table, made("growth")),
    "benchmark": ("On request", kernels.kernels, {"after": made("growth")}),  # so as to run alone
}


def figure_files(name):
    return [f"results/figures/{name}.png", f"results/figures/{name}.pdf"]


def table_files(name):
    folder = "results" if name == "claims" else "results/tables"
    return [f"{folder}/{name}.csv", f"results/tables/{name}.tex"]


RESULTS = []
for kind, verb, entries, files in (
    ("Figure", "plot", FIGURES, figure_files),
    ("Table", "tabulate", TABLES, table_files),
):
    for name, (section, function, data) in entries.items():
        if not isinstance(data, dict):
            data = {"analyses" if isinstance(data, list) else "analysis": data}
        if data := {label: paths for label, paths in data.items() if paths}:
            RESULTS.append((section, name, files(name)))
            caption = f"../report/{'table_' * (kind == 'Table')}{name}.rst"
            shown = report(
                files(name)[0],
                caption=caption,
                category=section,
                labels={"result": f"{kind}: {name}"},
            )
            slow = (
                {"params": SEED, **LONG}
                if function is kernels.kernels
                else (
                    {"uses": doubling(mem_mb=1000, runtime=15)}
                    if function is alarms.mistakes
                    else {}
                )
            )
            work(
                f"{verb}_{name}",
                function,
                data,
                [shown, files(name)[1]],
                f"{kind.lower()}s/{name}",
                **slow,
            )


def results_of(*wanted):
    """The figures and the tables of these sections of the report, or of these names."""
    return [
        path for section, name, paths in RESULTS if {section, name} & set(wanted) for path in paths
    ]


work("quote_numbers", tables.numbers, QUOTED, ["results/numbers.tex"], "tables/numbers")

# The report's first page shows these, if the run has made them.
FRONT = {"table": table_files("headline")[0], "figure": figure_files("gain_tau")[0]}
config["front_page"] = {
    name: os.path.abspath(path) for name, path in FRONT.items() if os.path.exists(path)
}
