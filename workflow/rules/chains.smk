# The jobs of one chain.
#
# Snakemake may delete any output, so a chain is none. Its job writes a receipt, on which later rules
# depend. `update` keeps the old receipt for the job to compare the chain with.


rule sample_chain:
    """Sample a chain, or continue it, or find that it is long enough."""
    input:
        after=earlier_part,
        now=if_unanswered,
    output:
        update("results/{family}/{key}/receipts/chain_{chain}.json"),
    log:
        "results/logs/{family}/{key}/sample_{chain}.log",
    wildcard_constraints:
        key=f"(?!(?:{IMPORTED_KEYS})/)[^/]+",
    priority: largest_first
    conda:
        ENVIRONMENT
    resources:
        **needs("sample"),
    params:
        call="sdcv.jobs.chains.sampling:sample_chain",
        request=request,
    script:
        "../scripts/job.py"


rule sample_part:
    """Sample the start of a chain that is too long for one of a cluster's jobs."""
    input:
        after=earlier_part,
        now=NOW,
    output:
        temp("results/{family}/{key}/parts/chain_{chain}.until_{until}"),
    log:
        "results/logs/{family}/{key}/sample_{chain}_until_{until}.log",
    wildcard_constraints:
        until=r"\d+",
    priority: largest_first
    conda:
        ENVIRONMENT
    resources:
        **needs("sample"),
    params:
        call="sdcv.jobs.time_limit:sample_part",
        request=request,
    script:
        "../scripts/job.py"


rule import_chain:
    """Copy one of the user's chains into our layout."""
    input:
        now=if_unanswered,
    output:
        update("results/{family}/{key}/receipts/chain_{chain}.json"),
    log:
        "results/logs/{family}/{key}/import_{chain}.log",
    wildcard_constraints:
        key=IMPORTED_KEYS,
    conda:
        ENVIRONMENT
    resources:
        **needs("import"),
    params:
        call="sdcv.jobs.chains.importing:import_chain",
        request=request,
    script:
        "../scripts/job.py"


rule keep_chain:
    """Let a chain be asked for by its path.

    It stands under `log`, which can be asked for like an output, and which Snakemake keeps after a
    failure. Never give this rule an action: Snakemake clears a log before it runs one.
    """
    input:
        "results/{family}/{key}/receipts/chain_{chain}.json",
    log:
        "results/{family}/{key}/configurations/chain_{chain}.nc",
    localrule: True


rule measure_chain:
    """The observables and the basis."""
    input:
        chain=receipt_for_basis,
    output:
        "results/{family}/{key}/measurements/chain_{chain}.nc",
        "results/{family}/{key}/basis/chain_{chain}.nc",
    log:
        "results/logs/{family}/{key}/measure_{chain}.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("measure"),
    params:
        **job("sdcv.jobs.stages.measure:measure_chain", MEASURING),
    script:
        "../scripts/job.py"


rule generator_chain:
    """An observable's ladder of variates; in a folder raw_<name>, the observable alone."""
    input:
        chain=receipt_for_ladder,
    output:
        "results/{family}/{key}/{folder}/chain_{chain}.nc",
    log:
        "results/logs/{family}/{key}/{folder}_{chain}.log",
    wildcard_constraints:
        folder=r"\w*variates|raw_\w+",
    conda:
        ENVIRONMENT
    resources:
        **needs("{folder}"),
    params:
        **job("sdcv.jobs.stages.measure:ladder_chain", MEASURING),
    script:
        "../scripts/job.py"
