rule sample_bosonic:
    """A chain of the scalar field or of the oscillator."""
    input:
        code=sources("sdcv.stages.sample_bosonic"),
    output:
        f"{BOSONIC}/configurations/chain_000.nc",
    log:
        "results/logs/{key}/sample.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("scalar", "bosonic"),
        runtime=minutes("scalar", "bosonic"),
    params:
        seed=settings["seed"],
        draws=bosonic_draws,
    script:
        "../scripts/sample_bosonic.py"


rule fit_scalar:
    """The correlator of the scalar field, by one method."""
    input:
        configurations=[f"{BOSONIC}/configurations/chain_000.nc"],
        code=sources("sdcv.estimators.bosonic"),
    output:
        f"{BOSONIC}/estimates/{{method}}.nc",
    log:
        "results/logs/{key}/{method}.log",
    wildcard_constraints:
        key="L[^/]+",
        method="dense|lasso|generator",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("scalar", "bosonic"),
        runtime=minutes("scalar", "bosonic"),
    params:
        call="sdcv.estimators.bosonic:scalar_estimates",
        method="{method}",
        fit=fit_settings,
    script:
        "../scripts/apply.py"


rule fit_oscillator:
    """The oscillator's kinetic energy, direct, virial and fitted."""
    input:
        configurations=[f"{BOSONIC}/configurations/chain_000.nc"],
        code=sources("sdcv.estimators.bosonic"),
    output:
        f"{BOSONIC}/estimates/dense.nc",
    log:
        "results/logs/{key}/dense.log",
    wildcard_constraints:
        key="N[^/]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("scalar", "bosonic"),
        runtime=minutes("scalar", "bosonic"),
    params:
        call="sdcv.estimators.bosonic:oscillator_estimates",
        spacing=lambda wildcards: bosonic_model(wildcards).spacing,
        quartic=lambda wildcards: bosonic_model(wildcards).quartic,
        ridge=settings["dense"]["ridge"],
        train_fraction=settings["train_fraction"],
    script:
        "../scripts/apply.py"
