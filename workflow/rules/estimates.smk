from sdcv.study.figures.ensemble import ensemble as ensemble_plot
from sdcv.pipeline.check import check
from sdcv.pipeline.estimate import estimate
from sdcv.study.stages.coefficients import coefficients, scan


# The basis's own zero mean. No estimate is made from an ensemble that fails.
use rule _job as check_ensemble with:
    input:
        measurements=lambda wildcards: chains_of(ensemble(wildcards).theory.key, "measurements"),
        basis=lambda wildcards: chains_of(ensemble(wildcards).theory.key, "basis"),
        theory_code=code("identities"),
    output:
        "results/{family}/{key}/check.nc",
    log:
        "results/logs/{family}/{key}/check.log",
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
        "results/{family}/{key}/estimates/dense.nc",
    log:
        "results/logs/{family}/{key}/dense.log",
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
        "results/{family}/{key}/estimates/lasso.nc",
    log:
        "results/logs/{family}/{key}/lasso.log",
    resources:
        **needs("lasso"),
    params:
        call=call(estimate),
        method="lasso",
        train_fraction=settings["train_fraction"],


# Leading-order coefficients, with no Monte Carlo input.
use rule _job as perturbative_coefficients with:
    output:
        "results/{family}/{key}/coefficients.nc",
    log:
        "results/logs/{family}/{key}/coefficients.log",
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
        coefficients="results/{family}/{key}/coefficients.nc",
    output:
        "results/{family}/{key}/estimates/perturbative.nc",
    log:
        "results/logs/{family}/{key}/perturbative.log",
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
        "results/{family}/{key}/estimates/scan.nc",
        "results/{family}/{key}/scan.nc",
    log:
        "results/logs/{family}/{key}/scan.log",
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
        "results/{family}/{key}/estimates/{method}.nc",
    log:
        "results/logs/{family}/{key}/{method}.log",
    wildcard_constraints:
        method=r"(?!(?:dense|lasso|perturbative|scan)\.nc)[^/]+",
    group:
        "fits"
    resources:
        **needs("ladder"),
    params:
        call=call(estimate),
        options=ladder_options,


# One ensemble's correlator and effective mass.
use rule _job as plot_ensemble with:
    input:
        estimates=lambda wildcards: estimates_of([ensemble(wildcards).theory.key], "generator")[0],
    output:
        report(
            "results/figures/{key}.png",
            caption="../report/ensemble.rst",
            category="Your ensembles",
            labels={"result": "{key}"},
        ),
        "results/figures/{key}.pdf",
    log:
        "results/logs/figures/{key}.log",
    wildcard_constraints:
        key=r"L\d[^/]*",
    group:
        "summary"
    resources:
        **needs("analysis"),
    params:
        call=call(ensemble_plot),
