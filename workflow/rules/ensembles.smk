rule sample_chain:
    """One chain of the exact sampler."""
    input:
        code=sources("sdcv.stages.sample"),
    output:
        f"{ENSEMBLE}/configurations/chain_{{chain}}.nc",
    log:
        "results/logs/{key}/sample_{chain}.log",
    wildcard_constraints:
        key=f"(?!(?:{IMPORTED})/)[^/]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("sample"),
        runtime=sampling_minutes,
    params:
        seed=settings["seed"],
        draws=lambda wildcards: ensemble(wildcards.key).draws,
    script:
        "../scripts/sample.py"


rule import_chain:
    """One of the user's files, in our layout."""
    input:
        file=own_file,
        code=sources("sdcv.stages.importing"),
    output:
        f"{ENSEMBLE}/configurations/chain_{{chain}}.nc",
    log:
        "results/logs/{key}/import_{chain}.log",
    wildcard_constraints:
        key=IMPORTED,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("import"),
        runtime=minutes("import"),
    params:
        reading=lambda wildcards: ensemble(wildcards.key).reading,
        stamp=file_stamp,
    script:
        "../scripts/import_chain.py"
