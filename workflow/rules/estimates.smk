# The jobs of one ensemble: its check, and the estimates of each method.


# The zero-mean check. No estimate is made from an ensemble that fails it.
rule check_ensemble:
    """A short job on one ensemble."""
    input:
        measurements=each_chain("measurements"),
        basis=each_chain("basis"),
    output:
        "results/{family}/{key}/check.nc",
    log:
        "results/logs/{family}/{key}/check.log",
    group:
        FITS
    conda:
        ENVIRONMENT
    resources:
        **needs("check"),
    params:
        **job("sdcv.jobs.stages.fits:check_ensemble", FITTING),
    script:
        "../scripts/job.py"


# A coefficient for every basis variate, with a ridge.
use rule check_ensemble as fit_dense with:
    input:
        measurements=each_chain("measurements"),
        chains=chain_receipts,
        variates=basis_for("dense"),
        after=check_file,
    output:
        "results/{family}/{key}/estimates/dense.nc",
    log:
        "results/logs/{family}/{key}/dense.log",
    resources:
        **needs("dense"),
    params:
        **job("sdcv.jobs.stages.fits:fit", FITTING),
        method="dense",
        ridge=settings["dense"]["ridge"],
        train_fraction=settings["train_fraction"],


rule perturbative_coefficients:
    """Leading-order coefficients, with no Monte Carlo input."""
    output:
        "results/{family}/{key}/coefficients.nc",
    log:
        "results/logs/{family}/{key}/coefficients.log",
    wildcard_constraints:
        family="ensembles",
    group:
        FITS
    conda:
        ENVIRONMENT
    resources:
        **needs("project"),
    params:
        **job("sdcv.jobs.stages.coefficients:coefficients", MEASURING),
    script:
        "../scripts/job.py"


# The perturbative estimator.
use rule check_ensemble as apply_coefficients with:
    input:
        measurements=each_chain("measurements"),
        chains=chain_receipts,
        variates=basis_for("perturbative"),
        coefficients="results/{family}/{key}/coefficients.nc",
        after=check_file,
    output:
        "results/{family}/{key}/estimates/perturbative.nc",
    log:
        "results/logs/{family}/{key}/perturbative.log",
    resources:
        **needs("project"),
    params:
        **job("sdcv.jobs.stages.fits:fit", FITTING),
        method="perturbative",


# The two-parameter scan, and the estimator that it selects.
use rule check_ensemble as fit_scan with:
    input:
        measurements=each_chain("measurements"),
        chains=chain_receipts,
        variates=basis_for("scan"),
        after=check_file,
    output:
        "results/{family}/{key}/estimates/scan.nc",
        "results/{family}/{key}/scan.nc",
    log:
        "results/logs/{family}/{key}/scan.log",
    resources:
        **needs("project"),
    params:
        **job("sdcv.jobs.stages.fits:scan", FITTING),
        masses=settings["scan"]["masses"],
        train_fraction=settings["train_fraction"],


# A ladder, cross-fitted. An unknown method comes here too, to be told the known ones.
use rule check_ensemble as fit_generator with:
    input:
        measurements=measurements_for_ladder,
        chains=chain_receipts,
        variates=ladder_files,
        after=check_for_ladder,
    output:
        "results/{family}/{key}/estimates/{method}.nc",
    log:
        "results/logs/{family}/{key}/{method}.log",
    wildcard_constraints:
        method=r"(?!(?:dense|lasso|perturbative|scan)\.nc)[^/]+",
    resources:
        **needs("ladder"),
    params:
        **job("sdcv.jobs.stages.fits:fit", FITTING),
        options=ladder_method,


rule fit_lasso:
    """The sparse fit."""
    input:
        measurements=each_chain("measurements"),
        chains=chain_receipts,
        variates=basis_for("lasso"),
        after=check_file,
    output:
        "results/{family}/{key}/estimates/lasso.nc",
    log:
        "results/logs/{family}/{key}/lasso.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("lasso"),
    params:
        **job("sdcv.jobs.stages.fits:fit", FITTING),
        method="lasso",
        train_fraction=settings["train_fraction"],
    script:
        "../scripts/job.py"
