# The jobs of one ensemble: its check, and the estimates of each method.


rule check_ensemble:
    """The zero-mean check. No estimate is made from an ensemble that fails it."""
    input:
        measurements=each_chain("measurements"),
        basis=each_chain("basis"),
        now=if_stale("check_ensemble"),
    output:
        "results/{family}/{key}/check.nc",
    log:
        "results/logs/{family}/{key}/check.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("check"),
    params:
        call="sdcv.jobs.stages.fits:check_ensemble",
        code=code_for_theory(FITTING),
    script:
        "../scripts/job.py"


rule fit_dense:
    """A coefficient for every basis variate, with a ridge."""
    input:
        measurements=each_chain("measurements"),
        chains=chain_receipts,
        variates=basis_for("dense"),
        after=check_file,
        now=if_stale("fit_dense"),
    output:
        "results/{family}/{key}/estimates/dense.nc",
    log:
        "results/logs/{family}/{key}/dense.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("dense"),
    params:
        call="sdcv.jobs.stages.fits:fit",
        code=code_for_theory(FITTING),
        method="dense",
        ridge=settings["dense"]["ridge"],
        train_fraction=settings["train_fraction"],
    script:
        "../scripts/job.py"


rule fit_lasso:
    """The sparse fit."""
    input:
        measurements=each_chain("measurements"),
        chains=chain_receipts,
        variates=basis_for("lasso"),
        after=check_file,
        now=if_stale("fit_lasso"),
    output:
        "results/{family}/{key}/estimates/lasso.nc",
    log:
        "results/logs/{family}/{key}/lasso.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("lasso"),
    params:
        call="sdcv.jobs.stages.fits:fit",
        code=code_for_theory(FITTING),
        method="lasso",
        train_fraction=settings["train_fraction"],
    script:
        "../scripts/job.py"


rule perturbative_coefficients:
    """Leading-order coefficients, with no Monte Carlo input."""
    input:
        now=if_stale("perturbative_coefficients"),
    output:
        "results/{family}/{key}/coefficients.nc",
    log:
        "results/logs/{family}/{key}/coefficients.log",
    wildcard_constraints:
        family="ensembles",
    conda:
        ENVIRONMENT
    resources:
        **needs("project"),
    params:
        call="sdcv.jobs.stages.coefficients:coefficients",
        code=code_for_theory(MEASURING),
    script:
        "../scripts/job.py"


rule apply_coefficients:
    """The perturbative estimator."""
    input:
        measurements=each_chain("measurements"),
        chains=chain_receipts,
        variates=basis_for("perturbative"),
        coefficients="results/{family}/{key}/coefficients.nc",
        after=check_file,
        now=if_stale("apply_coefficients"),
    output:
        "results/{family}/{key}/estimates/perturbative.nc",
    log:
        "results/logs/{family}/{key}/perturbative.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("project"),
    params:
        call="sdcv.jobs.stages.fits:fit",
        code=code_for_theory(FITTING),
        method="perturbative",
    script:
        "../scripts/job.py"


rule fit_scan:
    """The two-parameter scan, and the estimator that it selects."""
    input:
        measurements=each_chain("measurements"),
        chains=chain_receipts,
        variates=basis_for("scan"),
        after=check_file,
        now=if_stale("fit_scan"),
    output:
        "results/{family}/{key}/estimates/scan.nc",
        "results/{family}/{key}/scan.nc",
    log:
        "results/logs/{family}/{key}/scan.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("project"),
    params:
        call="sdcv.jobs.stages.fits:scan",
        code=code_for_theory(FITTING),
        masses=settings["scan"]["masses"],
        train_fraction=settings["train_fraction"],
    script:
        "../scripts/job.py"


rule fit_generator:
    """A ladder, cross-fitted. An unknown method comes here too, to be told the known ones."""
    input:
        measurements=measurements_for_ladder,
        chains=chain_receipts,
        variates=ladder_files,
        after=check_for_ladder,
        now=if_stale("fit_generator"),
    output:
        "results/{family}/{key}/estimates/{method}.nc",
    log:
        "results/logs/{family}/{key}/{method}.log",
    wildcard_constraints:
        method=r"(?!(?:dense|lasso|perturbative|scan)\.nc)[^/]+",
    conda:
        ENVIRONMENT
    resources:
        **needs("ladder"),
    params:
        call="sdcv.jobs.stages.fits:fit",
        code=code_for_theory(FITTING),
        options=ladder_method,
    script:
        "../scripts/job.py"
