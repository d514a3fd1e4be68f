from sdcv.study.analysis import comparison, learning, paper
from sdcv.study.benchmarks import costs, growth, kernels
from sdcv.study.calibration import alarms, coverage
from sdcv.theories.thirring import scan as scan_module
from sdcv.theories.thirring.theory import ThirringTheory


def analyse(name, function, data, params={}, output=None, uses=None, group="summary"):
    """A rule that writes results/analysis/<output>.nc."""
    output = output or name.removeprefix("analyse_")
    work(name, function, data, [analysis(output)], f"analysis/{output}", params, uses, group)


def of_regime(**names):
    """For each input, a function of the key that the wildcard `regime` names."""
    return {
        name: lambda wildcards, of=of: of(REGIMES[wildcards.regime], **wildcards)
        for name, of in names.items()
    }


def setting(section, *names):
    return {name: settings[section][name] for name in names}


WHOLE, SEED, RIDGE = (
    needs("analysis", plan.keys),
    {"seed": settings["seed"]},
    setting("dense", "ridge"),
)

# The paper
analyse(
    "analyse_coupling",
    paper.coupling,
    {"dense": estimates_of(plan.coupling, "dense")},
    setting("coupling", "tau", "weak_limit"),
    uses=WHOLE,
)
for regime, output, trial in (("weak", "perturbative", []), ("strong", "strong", ["trial_mass"])):
    analyse(
        f"analyse_{regime}",
        paper.correlator,
        checked(REGIMES[regime], basis="basis") | {"theory_code": sources(scan_module.__name__)},
        {"draws": settings[regime]["figure_draws"]} | setting(regime, *trial),
        output,
        needs("project", [REGIMES[regime]]),
    )
analyse(
    "analyse_fit",
    paper.fit,
    {"scan": files_of([plan.fit], "scan")[0], "dense": estimates_of([plan.fit], "dense")[0]},
    setting("fit", "tau"),
    uses=WHOLE,
)
analyse(
    "analyse_masses",
    paper.masses,
    of_regime(
        measurements=lambda key, **_: chains_of(key, "measurements"),
        estimates=lambda key, method, **_: estimates_of([key], method)[0],
    ),
    output="masses_{regime}_{method}",
    uses=WHOLE,
)
analyse(
    "analyse_dense_need",
    learning.dense_need,
    lambda wildcards: checked(wildcards.key, basis="basis"),
    RIDGE,
    "dense_need_{key}",
    needs("lasso"),
)

# The methods side by side
analyse(
    "analyse_learning",
    learning.learning,
    checked(plan.learning[-1], basis="basis", variates="variates"),
    RIDGE | setting("scan", "masses"),
    uses=needs("lasso", plan.learning),
)
analyse(
    "analyse_methods",
    comparison.methods,
    of_regime(estimates=lambda key, **_: estimates_of([key], *ThirringTheory.methods)),
    output="methods_{regime}",
    uses=WHOLE,
)
for name, output, keys, methods in (
    ("line", "gain_coupling", plan.line, ("dense", "perturbative", "generator")),
    ("scaling", "scaling", plan.scaling, ("perturbative", "scan", "generator8", "generator")),
    ("scalar", "scalar", plan.scalar, ("dense", "lasso", "generator")),
):
    analyse(
        f"analyse_{name}",
        comparison.median_gains,
        {"estimates": estimates_of(keys, *methods)},
        output=output,
        uses=needs("analysis", keys),
    )
analyse("analyse_virial", comparison.virial, {"estimates": estimates_of(plan.oscillator, "dense")})

# Calibrations and timings, which sample for themselves
LONG = {"uses": doubling(mem_mb=3000, runtime=60), "group": None}
analyse(
    "analyse_coverage",
    coverage.coverage_study,
    {},
    SEED
    | setting("coverage", "ensembles", "draws")
    | {"options": lambda wildcards: plan.exact[wildcards.key]},
    "coverage_{key}",
    **LONG,
)
analyse(
    "count_false_alarms",
    alarms.false_alarms,
    {},
    SEED | setting("alarms", "trials"),
    "false_alarms_{key}",
    **LONG,
)
analyse("time_draws", costs.costs, {}, SEED, "costs_{key}", needs("variates"), None)
analyse("time_growth", growth.growth, {}, SEED | setting("benchmark", "extents"), "growth", **LONG)
