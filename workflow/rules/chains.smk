from sdcv.study.stages.chains import provide_chain
from sdcv.study.stages.measure import ladder_chain, measure_chain

CHAIN = ENSEMBLE + "/configurations/chain_{chain}.nc"


# One chain: sampled, or one of the user's files in our layout.
use rule _job as sample_chain with:
    input:
        file=lambda wildcards: ensemble(wildcards).files[int(wildcards.chain) :][:1]
        and ensemble(wildcards).files[int(wildcards.chain)]
        or [],
    output:
        CHAIN,
    log:
        LOGS + "/sample_{chain}.log",
    resources:
        **needs("sample"),
    params:
        call=call(provide_chain),
        seed=settings["seed"],
        draws=lambda wildcards: ensemble(wildcards).draws,
        reading=lambda wildcards: ensemble(wildcards).reading,


# The observables and the basis.
use rule _job as measure_chain with:
    input:
        chain=CHAIN,
        theory_code=code("observables"),
    output:
        measurements=ENSEMBLE + "/measurements/chain_{chain}.nc",
        basis=ENSEMBLE + "/basis/chain_{chain}.nc",
    log:
        LOGS + "/measure_{chain}.log",
    resources:
        **needs("measure"),
    params:
        call=call(measure_chain),


# An observable's ladder of variates.
use rule _job as generator_chain with:
    input:
        chain=CHAIN,
        theory_code=code("variates"),
    output:
        ENSEMBLE + "/{folder}/chain_{chain}.nc",
    log:
        LOGS + "/{folder}_{chain}.log",
    wildcard_constraints:
        folder=r"\w*variates",
    resources:
        **needs("{folder}"),
    params:
        call=call(ladder_chain),
