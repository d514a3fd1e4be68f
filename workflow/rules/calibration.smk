# Calibrations and timings, which sample for themselves and keep no chain.


rule analyse_coverage:
    """How often the Thirring error bars cover the exact means."""
    input:
        now=if_stale("analyse_coverage"),
    output:
        "results/analysis/coverage_{key}.nc",
    log:
        "results/logs/analysis/coverage_{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.calibration.coverage:coverage_study",
        code=code_digest(ANALYSING),
        seed=settings["seed"],
        ensembles=setting("coverage", "ensembles"),
        draws=setting("coverage", "draws"),
        short_chains=setting("coverage", "short_chains"),
        given=lambda w: plan.exact.get(w.key, {}),
    script:
        "../scripts/job.py"


rule cover_zero_modes:
    """The same for the Schwinger model, near the critical Wilson mass."""
    input:
        now=if_stale("cover_zero_modes"),
    output:
        "results/analysis/zero_modes_{key}.nc",
    log:
        "results/logs/analysis/zero_modes_{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.calibration.zero_modes:coverage",
        code=code_digest(ANALYSING),
        seed=settings["seed"],
        draws=point_setting(plan.zero_modes, "draws"),
        runs_of=point_setting(plan.zero_modes, "runs_of"),
    script:
        "../scripts/job.py"


rule count_false_alarms:
    """How often honest ensembles are refused."""
    input:
        now=if_stale("count_false_alarms"),
    output:
        "results/analysis/false_alarms_{key}.nc",
    log:
        "results/logs/analysis/false_alarms_{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.calibration.alarms:false_alarms",
        code=code_digest(ANALYSING),
        seed=settings["seed"],
        trials=setting("alarms", "trials"),
        pool=lambda w: plan.gauge_alarms.get(w.key, {}).get("draws"),
    script:
        "../scripts/job.py"


rule calibrate_masses:
    """The mass fit on many ensembles whose masses are known."""
    input:
        now=if_stale("calibrate_masses"),
    output:
        "results/analysis/calibration_{key}.nc",
    log:
        "results/logs/analysis/calibration_{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.calibration.spectrum:calibration",
        code=code_digest(ANALYSING),
        seed=settings["seed"],
        ensembles=point_setting(plan.calibration, "ensembles"),
        draws=point_setting(plan.calibration, "draws"),
    script:
        "../scripts/job.py"


rule fit_made_spectra:
    """The same on made correlators of one kind."""
    input:
        now=if_stale("fit_made_spectra"),
    output:
        "results/analysis/made_{kind}.nc",
    log:
        "results/logs/analysis/made_{kind}.log",
    wildcard_constraints:
        kind="|".join(made.KINDS),
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.calibration.spectra:calibration",
        code=code_digest(ANALYSING),
        seed=settings["seed"],
        trials=setting("spectrum", "made_trials"),
        draws=setting("spectrum", "made_draws"),
    script:
        "../scripts/job.py"


rule time_draws:
    """What a draw costs each method."""
    input:
        now=if_stale("time_draws"),
    output:
        "results/analysis/costs_{key}.nc",
    log:
        "results/logs/analysis/costs_{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("variates"),
    params:
        call="sdcv.study.benchmarks.costs:costs",
        code=code_for_theory(ANALYSING),
        seed=settings["seed"],
    script:
        "../scripts/job.py"


rule time_growth:
    """Time and memory against the extent."""
    input:
        now=if_stale("time_growth"),
    output:
        "results/analysis/growth.nc",
    log:
        "results/logs/analysis/growth.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.benchmarks.growth:growth",
        code=code_digest(ANALYSING),
        seed=settings["seed"],
        extents=setting("benchmark", "extents"),
    script:
        "../scripts/job.py"
