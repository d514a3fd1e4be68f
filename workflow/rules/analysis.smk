from sdcv.study.analysis import comparison, gauge, learning, masses, paper
from sdcv.study.benchmarks import costs, growth
from sdcv.study.calibration import alarms, coverage, spectrum, zero_modes
from sdcv.theories.thirring.theory import ThirringTheory

SEED, RIDGE = {"seed": settings["seed"]}, {"ridge": settings["dense"]["ridge"]}
LONG = {"uses": doubling(mem_mb=3000, runtime=60), "group": None}
ANALYSED = set()


def analyse(name, function, data, params={}, output=None, uses=None, group="summary"):
    """A rule that writes results/analysis/<output>.nc."""
    output = output or name.removeprefix("analyse_")
    ANALYSED.add(analysis(output))
    work(name, function, data, [analysis(output)], f"analysis/{output}", params, uses, group)


def setting(section, *names):
    return {name: settings[section][name] for name in names}


def fermion_and_pion(wildcards):
    """The fermion by one method, and the raw pion."""
    key = REGIMES[wildcards.regime]
    return {
        "estimates": estimates_of([key], wildcards.method)[0],
        "pion": chains_of(key, "raw_pion"),
    }


# The paper
for regime, key in REGIMES.items():
    trial = setting(regime, "trial_mass") if regime == "strong" else {}
    data = checked(key, basis="basis") | {"theory_code": theory_sources(plan[key].theory, "scan")}
    params = {"draws": settings[regime]["figure_draws"]} | trial
    analyse(
        f"analyse_{regime}",
        paper.correlator,
        data,
        params,
        regime if trial else "perturbative",
        needs("project", [key]),
    )
if REGIMES:
    uses, named = needs("analysis", REGIMES.values()), {"regime": "{regime}"}
    analyse(
        "analyse_masses",
        masses.with_raw_pion,
        fermion_and_pion,
        named,
        "masses_{regime}_{method}",
        uses,
    )
    every_method = lambda w: {
        "estimates": estimates_of([REGIMES[w.regime]], *ThirringTheory.methods)
    }
    analyse("analyse_methods", comparison.methods, every_method, named, "methods_{regime}", uses)
if plan.fit:
    data = {"scan": files_of([plan.fit], "scan")[0], "dense": estimates_of([plan.fit], "dense")[0]}
    analyse(
        "analyse_fit", paper.fit, data, setting("fit", "tau"), uses=needs("analysis", [plan.fit])
    )
if plan.coupling:
    data, params = {"dense": estimates_of(plan.coupling, "dense")}, setting(
        "coupling", "tau", "weak_limit"
    )
    analyse("analyse_coupling", paper.coupling, data, params, uses=needs("analysis", plan.coupling))
    data = checked(plan.learning[-1], basis="basis", variates="variates")
    analyse(
        "analyse_learning",
        learning.learning,
        data,
        RIDGE | setting("scan", "masses"),
        uses=needs("lasso", plan.learning),
    )
analyse(
    "analyse_dense_need",
    learning.dense_need,
    lambda w: checked(w.key, basis="basis"),
    RIDGE,
    "dense_need_{key}",
    needs("lasso"),
)

# Ensembles side by side
for output, function, keys, methods in (
    ("gain_coupling", comparison.median_gains, plan.line, "dense perturbative generator"),
    ("scaling", comparison.median_gains, plan.scaling, "perturbative scan generator8 generator"),
    ("scalar", masses.scalar, plan.scalar, "dense lasso generator"),
    ("virial", comparison.virial, plan.oscillator, "dense"),
    ("spectrum", masses.spectrum, plan.spectrum, "generator pion"),
    ("schwinger_outside", gauge.outside, plan.outside, "generator"),
):
    if keys:
        analyse(
            f"analyse_{output}",
            function,
            {"estimates": estimates_of(keys, *methods.split())},
            uses=needs("analysis", keys),
        )

# Calibrations and timings, which sample for themselves
if plan.exact:
    params = (
        SEED
        | setting("coverage", "ensembles", "draws", "short_chains")
        | {"given": lambda w: plan.exact[w.key]}
    )
    analyse("analyse_coverage", coverage.coverage_study, {}, params, "coverage_{key}", **LONG)
if plan.zero_modes:
    runs = lambda w: {name: plan.zero_modes[w.key][name] for name in ("draws", "runs_of")}
    params = SEED | {"options": runs}
    analyse("cover_zero_modes", zero_modes.coverage, {}, params, "zero_modes_{key}", **LONG)
if settings["alarms"]:
    pool = lambda w: {"pool": plan.gauge_alarms.get(w.key, {}).get("draws", 40_000)}
    analyse(
        "count_false_alarms",
        alarms.false_alarms,
        {},
        SEED | setting("alarms", "trials") | {"options": pool},
        "false_alarms_{key}",
        **LONG,
    )
if settings["benchmark"]:
    analyse(
        "time_growth", growth.growth, {}, SEED | setting("benchmark", "extents"), "growth", **LONG
    )
sizes = lambda w: {name: plan.calibration[w.key][name] for name in ("ensembles", "draws")}
analyse(
    "calibrate_masses",
    spectrum.calibration,
    {},
    SEED | {"options": sizes},
    "calibration_{key}",
    **LONG,
)
analyse("time_draws", costs.costs, {}, SEED, "costs_{key}", needs("variates"), None)
