# Calibrations and timings, which sample for themselves and keep no chain. Each gets the study's seed.


# What a draw of a model costs each of its observables.
rule time_model:
    """A calibration or a timing."""
    output:
        "results/analysis/model_costs_{key}.nc",
    log:
        "results/logs/analysis/model_costs_{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("variates"),
    params:
        **job("sdcv.study.benchmarks.models:by_observable", ANALYSING),
        seed=settings["seed"],
    script:
        "../scripts/job.py"


# How often the Thirring error bars cover the exact means.
use rule time_model as analyse_coverage with:
    output:
        "results/analysis/coverage_{key}.nc",
    log:
        "results/logs/analysis/coverage_{key}.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.calibration.coverage:coverage_study", ANALYSING),
        ensembles=setting("coverage", "ensembles"),
        draws=setting("coverage", "draws"),
        short_chains=setting("coverage", "short_chains"),
        given=lambda w: plan.exact.get(w.key, {}),


# The same for the Schwinger model, near the critical Wilson mass.
use rule time_model as cover_zero_modes with:
    output:
        "results/analysis/zero_modes_{key}.nc",
    log:
        "results/logs/analysis/zero_modes_{key}.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.calibration.zero_modes:coverage", ANALYSING),
        draws=point_setting(plan.zero_modes, "draws"),
        runs_of=point_setting(plan.zero_modes, "runs_of"),


# How often honest ensembles are refused.
use rule time_model as count_false_alarms with:
    output:
        "results/analysis/false_alarms_{key}.nc",
    log:
        "results/logs/analysis/false_alarms_{key}.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.calibration.alarms:false_alarms", ANALYSING),
        trials=setting("alarms", "trials"),
        pool=lambda w: plan.gauge_alarms.get(w.key, {}).get("draws"),


# The mass fit on many ensembles whose masses are known.
use rule time_model as calibrate_masses with:
    output:
        "results/analysis/calibration_{key}.nc",
    log:
        "results/logs/analysis/calibration_{key}.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.calibration.spectrum:calibration", ANALYSING),
        ensembles=point_setting(plan.calibration, "ensembles"),
        draws=point_setting(plan.calibration, "draws"),


# The same on made correlators of one kind.
use rule time_model as fit_made_spectra with:
    output:
        "results/analysis/made_{kind}.nc",
    log:
        "results/logs/analysis/made_{kind}.log",
    wildcard_constraints:
        kind="|".join(made.KINDS),
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.calibration.spectra:calibration", ANALYSING, keys=None),
        trials=setting("spectrum", "made_trials"),
        draws=setting("spectrum", "made_draws"),


# What a draw costs each method.
use rule time_model as time_draws with:
    output:
        "results/analysis/costs_{key}.nc",
    log:
        "results/logs/analysis/costs_{key}.log",
    params:
        **job("sdcv.study.benchmarks.costs:costs", ANALYSING),


# Time and memory against the extent.
use rule time_model as time_growth with:
    output:
        "results/analysis/growth.nc",
    log:
        "results/logs/analysis/growth.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.benchmarks.growth:growth", ANALYSING, keys=None),
        extents=setting("benchmark", "extents"),


# The same for another observable than the theory's first, like eta_costs_<key>.
use rule time_model as time_observable with:
    output:
        "results/analysis/{observable}_costs_{key}.nc",
    log:
        "results/logs/analysis/{observable}_costs_{key}.log",
    wildcard_constraints:
        observable="(?!model_)[a-z]+",
    resources:
        **needs("sample"),
    params:
        **job("sdcv.study.benchmarks.costs:costs", ANALYSING),


# The cost of each kernel. It waits for the other timings, so as to run alone.
use rule time_model as tabulate_benchmark with:
    input:
        after=["results/analysis/growth.nc", "results/tables/import_memory.csv"],
    output:
        reported("results/tables/benchmark.csv"),
        "results/tables/benchmark.tex",
    log:
        "results/logs/tables/benchmark.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.benchmarks.kernels:kernels", ANALYSING, keys=None),


# The cost of a mass fit. It waits for the comparison, so as to run alone.
use rule time_model as tabulate_fit_costs with:
    input:
        after="results/tables/peer.csv",
    output:
        reported("results/tables/fit_costs.csv"),
        "results/tables/fit_costs.tex",
    log:
        "results/logs/tables/fit_costs.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.benchmarks.peer:fit_costs", ANALYSING, keys=None),


# The memory of importing a chain, against its length.
use rule time_model as tabulate_import_memory with:
    output:
        reported("results/tables/import_memory.csv"),
        "results/tables/import_memory.tex",
    log:
        "results/logs/tables/import_memory.log",
    resources:
        **doubling(mem_mb=1300, runtime=15),
    params:
        **job("sdcv.jobs.chains.benchmark:import_memory", IMPORTING, keys=None),


# Our mass fit beside corrfitter, on the same made spectra.
use rule time_model as tabulate_peer with:
    output:
        reported("results/tables/peer.csv"),
        "results/tables/peer.tex",
    log:
        "results/logs/tables/peer.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.benchmarks.peer:comparison", ANALYSING, keys=None),
        trials=setting("spectrum", "made_trials"),
        draws=setting("spectrum", "made_draws"),


# The time and memory of one draw of the Thirring model in three dimensions.
use rule time_model as tabulate_model_costs with:
    output:
        reported("results/tables/model_costs.csv"),
        "results/tables/model_costs.tex",
    log:
        "results/logs/tables/model_costs.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.benchmarks.models:growth", ANALYSING, keys=None),
        extents=setting("model_checks", "cost_extents"),


# The time and memory of a user's observable, and of a Bilinear.
use rule time_model as tabulate_observable_costs with:
    output:
        reported("results/tables/observable_costs.csv"),
        "results/tables/observable_costs.tex",
    log:
        "results/logs/tables/observable_costs.log",
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.benchmarks.models:observables", ANALYSING, keys=None),
        models=setting("benchmark", "models"),


rule tabulate_sampler_costs:
    """What a Schwinger draw costs, for several seeds of its own."""
    output:
        reported("results/tables/sampler_costs.csv"),
        "results/tables/sampler_costs.tex",
    log:
        "results/logs/tables/sampler_costs.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        **job("sdcv.study.benchmarks.sampler:by_seed", ANALYSING, keys=None),
        points=plan.sampler_timings,
    script:
        "../scripts/job.py"
