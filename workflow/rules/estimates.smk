rule fit_dense:
    """A coefficient for every basis variate, with a ridge."""
    input:
        measurements=chains("measurements"),
        basis=basis_that_fits,
        check=f"{ENSEMBLE}/check.nc",
        code=sources("sdcv.estimators.basis_fits"),
    output:
        f"{ENSEMBLE}/estimates/dense.nc",
    log:
        "results/logs/{key}/dense.log",
    group:
        "fits"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("dense"),
        runtime=minutes("dense"),
    params:
        call="sdcv.estimators.basis_fits:basis_fit",
        method="dense",
        ridge=settings["dense"]["ridge"],
        train_fraction=settings["train_fraction"],
    script:
        "../scripts/apply.py"


rule fit_lasso:
    """The sparse fit."""
    input:
        measurements=chains("measurements"),
        basis=basis_that_fits,
        check=f"{ENSEMBLE}/check.nc",
        code=sources("sdcv.estimators.basis_fits"),
    output:
        f"{ENSEMBLE}/estimates/lasso.nc",
    log:
        "results/logs/{key}/lasso.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("lasso"),
        runtime=minutes("lasso"),
    params:
        call="sdcv.estimators.basis_fits:basis_fit",
        method="lasso",
        train_fraction=settings["train_fraction"],
    script:
        "../scripts/apply.py"


rule perturbative_coefficients:
    """Leading-order coefficients, with no Monte Carlo input."""
    input:
        code=sources("sdcv.estimators.perturbative"),
    output:
        f"{ENSEMBLE}/coefficients.nc",
    log:
        "results/logs/{key}/coefficients.log",
    group:
        "fits"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("project"),
        runtime=minutes("project"),
    params:
        call="sdcv.estimators.perturbative:coefficients",
        nt=lambda wildcards: ensemble(wildcards.key).model.nt,
        nx=lambda wildcards: ensemble(wildcards.key).model.nx,
        g2=lambda wildcards: ensemble(wildcards.key).model.g2,
        mass=lambda wildcards: ensemble(wildcards.key).model.mass,
    script:
        "../scripts/apply.py"


rule apply_coefficients:
    """The perturbative estimator."""
    input:
        measurements=chains("measurements"),
        basis=chains("basis"),
        coefficients=f"{ENSEMBLE}/coefficients.nc",
        check=f"{ENSEMBLE}/check.nc",
        code=sources("sdcv.estimators.perturbative"),
    output:
        f"{ENSEMBLE}/estimates/perturbative.nc",
    log:
        "results/logs/{key}/perturbative.log",
    group:
        "fits"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("project"),
        runtime=minutes("project"),
    params:
        call="sdcv.estimators.perturbative:perturbative",
    script:
        "../scripts/apply.py"


rule fit_scan:
    """The two-parameter scan, and the estimator that it selects."""
    input:
        measurements=chains("measurements"),
        basis=chains("basis"),
        check=f"{ENSEMBLE}/check.nc",
        code=sources("sdcv.estimators.perturbative"),
    output:
        scan=f"{ENSEMBLE}/scan.nc",
        estimates=f"{ENSEMBLE}/estimates/scan.nc",
    log:
        "results/logs/{key}/scan.log",
    group:
        "fits"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("project"),
        runtime=minutes("project"),
    params:
        call="sdcv.estimators.perturbative:scan",
        masses=settings["scan"]["masses"],
        train_fraction=settings["train_fraction"],
    script:
        "../scripts/apply.py"


rule fit_generator:
    """The generator ladder, cross-fitted."""
    input:
        measurements=chains("measurements"),
        variates=chains("variates"),
        check=f"{ENSEMBLE}/check.nc",
        code=sources("sdcv.estimators.generator"),
    output:
        f"{ENSEMBLE}/estimates/{{method}}.nc",
    log:
        "results/logs/{key}/{method}.log",
    wildcard_constraints:
        method="generator8?",
    group:
        "fits"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("ladder"),
        runtime=minutes("ladder"),
    params:
        call="sdcv.estimators.generator:generator",
        method="{method}",
    script:
        "../scripts/apply.py"
