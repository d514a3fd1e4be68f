rule measure_chain:
    """Correlators, condensate, exact force and the 4V basis variates."""
    input:
        configurations=f"{ENSEMBLE}/configurations/chain_{{chain}}.nc",
        code=sources("sdcv.stages.measure"),
    output:
        measurements=f"{ENSEMBLE}/measurements/chain_{{chain}}.nc",
        basis=f"{ENSEMBLE}/basis/chain_{{chain}}.nc",
    log:
        "results/logs/{key}/measure_{chain}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("measure"),
        runtime=minutes("measure"),
    params:
        probes=lambda wildcards: bool(ensemble(wildcards.key).files),
    script:
        "../scripts/measure.py"


rule generator_chain:
    """Langevin and heat-bath variates."""
    input:
        configurations=f"{ENSEMBLE}/configurations/chain_{{chain}}.nc",
        code=sources("sdcv.stages.variates"),
    output:
        f"{ENSEMBLE}/variates/chain_{{chain}}.nc",
    log:
        "results/logs/{key}/variates_{chain}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("variates"),
        runtime=minutes("variates"),
    script:
        "../scripts/variates.py"


rule check_ensemble:
    """The basis's own zero mean. No estimate is made from an ensemble that fails."""
    input:
        measurements=chains("measurements"),
        basis=chains("basis"),
        code=sources("sdcv.estimators.identities"),
    output:
        f"{ENSEMBLE}/check.nc",
    log:
        "results/logs/{key}/check.log",
    group:
        "fits"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("check"),
        runtime=minutes("check"),
    params:
        call="sdcv.estimators.identities:check_identities",
    script:
        "../scripts/apply.py"
