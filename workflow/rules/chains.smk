from sdcv.study.stages.importing import import_chain
from sdcv.study.stages.measure import ladder_chain, measure_chain
from sdcv.study.stages.sampling import sample_chain


# The template of every rule that does work. `call` names a function; see sdcv.study.job.
rule _job:
    log:
        "results/logs/job.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **doubling(mem_mb=1000, runtime=5),
    script:
        "../scripts/job.py"


# Sample a chain, or continue it, or find that it is long enough.
use rule _job as sample_chain with:
    input:
        after=with_room("configurations", clock),
    output:
        RECEIPT,
    log:
        "results/logs/{family}/{key}/sample_{chain}.log",
    wildcard_constraints:
        key=f"(?!(?:{IMPORTED})/)[^/]+",
    priority: largest_first
    resources:
        **needs("sample"),
    params:
        call=call(sample_chain),
        request=request,


# Copy one of the user's chains into our layout.
use rule _job as import_chain with:
    input:
        after=with_room("configurations", clock),
    output:
        RECEIPT,
    log:
        "results/logs/{family}/{key}/import_{chain}.log",
    wildcard_constraints:
        key=IMPORTED,
    resources:
        **needs("import"),
    params:
        call=call(import_chain),
        request=request,


localrules:
    keep_chain,


# A chain asked for by its path. Snakemake leaves an output marked update() in place.
rule keep_chain:
    input:
        RECEIPT,
    output:
        update("results/{family}/{key}/configurations/chain_{chain}.nc"),


# The observables and the basis.
use rule _job as measure_chain with:
    input:
        chain=with_room("basis", RECEIPT),
        theory_code=code("observables", "action"),
    output:
        "results/{family}/{key}/measurements/chain_{chain}.nc",
        "results/{family}/{key}/basis/chain_{chain}.nc",
    log:
        "results/logs/{family}/{key}/measure_{chain}.log",
    resources:
        **needs("measure"),
    params:
        call=call(measure_chain),


# An observable's ladder of variates, or the observable alone.
use rule _job as generator_chain with:
    input:
        chain=with_room("{folder}", RECEIPT),
        theory_code=code("variates"),
    output:
        "results/{family}/{key}/{folder}/chain_{chain}.nc",
    log:
        "results/logs/{family}/{key}/{folder}_{chain}.log",
    wildcard_constraints:
        folder=r"\w*variates|raw_\w+",
    resources:
        **needs("{folder}"),
    params:
        call=call(ladder_chain),
