from sdcv.pipeline.check import check
from sdcv.pipeline.estimate import BASIS_FITS, LADDERS, estimate, require_method
from sdcv.study.stages.coefficients import coefficients, scan


def fit_inputs(method):
    """What a method reads. An observable's name stands for its generator estimates."""

    def inputs(wildcards):
        name, theory = method.format(**wildcards), ensemble(wildcards).theory
        with plainly():
            require_method(name, [*theory.methods, *list(theory.observables)[1:]])
            if name in BASIS_FITS:
                plan.require_basis_fit(theory.key)
        folder = "variates" if name in LADDERS else "basis"
        if name in theory.observables:
            folder = theory.observables[name].folder
        own = "variates" if folder != "basis" else "scan" if name not in BASIS_FITS else ""
        return checked(theory.key, variates=folder) | {"theory_code": theory_sources(theory, own)}

    return unpack(inputs)


def ladder_options(wildcards):
    name = wildcards.method
    return {"method": name} if name in LADDERS else {"method": "generator", "observable": name}


# The basis's own zero mean. No estimate is made from an ensemble that fails.
use rule _job as check_ensemble with:
    input:
        measurements=lambda wildcards: chains_of(ensemble(wildcards).theory.key, "measurements"),
        basis=lambda wildcards: chains_of(ensemble(wildcards).theory.key, "basis"),
        theory_code=code("identities"),
    output:
        ENSEMBLE + "/check.nc",
    log:
        LOGS + "/check.log",
    group:
        "fits"
    resources:
        **needs("check"),
    params:
        call=call(check),


# A coefficient for every basis variate, with a ridge.
use rule _job as fit_dense with:
    input:
        fit_inputs("dense"),
    output:
        ENSEMBLE + "/estimates/dense.nc",
    log:
        LOGS + "/dense.log",
    group:
        "fits"
    resources:
        **needs("dense"),
    params:
        call=call(estimate),
        method="dense",
        ridge=settings["dense"]["ridge"],
        train_fraction=settings["train_fraction"],


# The sparse fit.
use rule _job as fit_lasso with:
    input:
        fit_inputs("lasso"),
    output:
        ENSEMBLE + "/estimates/lasso.nc",
    log:
        LOGS + "/lasso.log",
    resources:
        **needs("lasso"),
    params:
        call=call(estimate),
        method="lasso",
        train_fraction=settings["train_fraction"],


# Leading-order coefficients, with no Monte Carlo input.
use rule _job as perturbative_coefficients with:
    output:
        ENSEMBLE + "/coefficients.nc",
    log:
        LOGS + "/coefficients.log",
    wildcard_constraints:
        family="ensembles",
    group:
        "fits"
    resources:
        **needs("project"),
    params:
        call=call(coefficients),


# The perturbative estimator.
use rule _job as apply_coefficients with:
    input:
        fit_inputs("perturbative"),
        coefficients=ENSEMBLE + "/coefficients.nc",
    output:
        ENSEMBLE + "/estimates/perturbative.nc",
    log:
        LOGS + "/perturbative.log",
    group:
        "fits"
    resources:
        **needs("project"),
    params:
        call=call(estimate),
        method="perturbative",


# The two-parameter scan, and the estimator that it selects.
use rule _job as fit_scan with:
    input:
        fit_inputs("scan"),
    output:
        ENSEMBLE + "/estimates/scan.nc",
        ENSEMBLE + "/scan.nc",
    log:
        LOGS + "/scan.log",
    group:
        "fits"
    resources:
        **needs("project"),
    params:
        call=call(scan),
        masses=settings["scan"]["masses"],
        train_fraction=settings["train_fraction"],


# A ladder, cross-fitted. Any unknown method comes here too, to be told the known ones.
use rule _job as fit_generator with:
    input:
        fit_inputs("{method}"),
    output:
        ENSEMBLE + "/estimates/{method}.nc",
    log:
        LOGS + "/{method}.log",
    wildcard_constraints:
        method=r"(?!(?:dense|lasso|perturbative|scan)\.nc)[^/]+",
    group:
        "fits"
    resources:
        **needs("ladder"),
    params:
        call=call(estimate),
        options=ladder_options,
