# The numbers behind the figures and tables.


# The oscillator's kinetic energy against the lattice spacing.
rule analyse_virial:
    """The numbers behind a figure or a table."""
    input:
        estimates=estimates_of(plan.oscillator, "dense"),
    output:
        "results/analysis/virial.nc",
    log:
        "results/logs/analysis/virial.log",
    group:
        SUMMARY
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis", plan.oscillator),
    params:
        **job("sdcv.study.analysis.comparison:virial", ANALYSING),
    script:
        "../scripts/job.py"


# The perturbative estimator on the first draws at weak coupling.
use rule analyse_virial as analyse_weak with:
    input:
        measurements=chains_of(plan.weak, "measurements"),
        basis=chains_of(plan.weak, "basis"),
        after=files_of([plan.weak], "check"),
    output:
        "results/analysis/perturbative.nc",
    log:
        "results/logs/analysis/perturbative.log",
    resources:
        **needs("project", [plan.weak]),
    params:
        **job("sdcv.study.analysis.paper:correlator", ANALYSING),
        draws=setting("weak", "figure_draws"),


# The estimator at a fixed trial mass, on the first draws at strong coupling.
use rule analyse_virial as analyse_strong with:
    input:
        measurements=chains_of(plan.strong, "measurements"),
        basis=chains_of(plan.strong, "basis"),
        after=files_of([plan.strong], "check"),
    output:
        "results/analysis/strong.nc",
    log:
        "results/logs/analysis/strong.log",
    resources:
        **needs("project", [plan.strong]),
    params:
        **job("sdcv.study.analysis.paper:correlator", ANALYSING),
        draws=setting("strong", "figure_draws"),
        trial_mass=setting("strong", "trial_mass"),


# The noise against the trial mass.
use rule analyse_virial as analyse_fit with:
    input:
        scan=one(files_of([plan.fit], "scan")),
        dense=one(estimates_of([plan.fit], "dense")),
    output:
        "results/analysis/fit.nc",
    log:
        "results/logs/analysis/fit.log",
    resources:
        **needs("analysis", [plan.fit]),
    params:
        **job("sdcv.study.analysis.paper:fit", ANALYSING),
        tau=setting("fit", "tau"),


# The noise against the coupling, raw and after the dense fit.
use rule analyse_virial as analyse_coupling with:
    input:
        dense=estimates_of(plan.coupling, "dense"),
    output:
        "results/analysis/coupling.nc",
    log:
        "results/logs/analysis/coupling.log",
    resources:
        **needs("analysis", plan.coupling),
    params:
        **job("sdcv.study.analysis.paper:coupling", ANALYSING),
        tau=setting("coupling", "tau"),
        weak_limit=setting("coupling", "weak_limit"),


# The fermion by one method, and the raw pion.
use rule analyse_virial as analyse_masses with:
    input:
        estimates=lambda w: one(estimates_of([key_of(w)], w.method)),
        pion=each_chain("raw_pion"),
    output:
        "results/analysis/masses_{regime}_{method}.nc",
    log:
        "results/logs/analysis/masses_{regime}_{method}.log",
    resources:
        **needs("analysis"),
    params:
        **job("sdcv.study.analysis.masses:with_raw_pion", ANALYSING),


# Every method on one ensemble.
use rule analyse_virial as analyse_methods with:
    input:
        estimates=lambda w: estimates_of([key_of(w)], *methods_of(ensemble(w).theory)),
    output:
        "results/analysis/methods_{regime}.nc",
    log:
        "results/logs/analysis/methods_{regime}.log",
    resources:
        **needs("analysis"),
    params:
        **job("sdcv.study.analysis.comparison:methods", ANALYSING),


# How many draws the dense fit needs.
use rule analyse_virial as analyse_dense_need with:
    input:
        measurements=each_chain("measurements"),
        basis=each_chain("basis"),
        after=check_file,
    output:
        "results/analysis/dense_need_{key}.nc",
    log:
        "results/logs/analysis/dense_need_{key}.log",
    resources:
        **needs("lasso"),
    params:
        **job("sdcv.study.analysis.learning:dense_need", ANALYSING),
        ridge=settings["dense"]["ridge"],


# The gain of every method against the number of fitting draws.
use rule analyse_virial as analyse_learning with:
    input:
        measurements=chains_of(one(plan.learning[-1:]), "measurements"),
        basis=chains_of(one(plan.learning[-1:]), "basis"),
        variates=chains_of(one(plan.learning[-1:]), "variates"),
        after=files_of([one(plan.learning[-1:])], "check"),
    output:
        "results/analysis/learning.nc",
    log:
        "results/logs/analysis/learning.log",
    resources:
        **needs("lasso", plan.learning),
    params:
        **job("sdcv.study.analysis.learning:learning", ANALYSING),
        ridge=settings["dense"]["ridge"],
        masses=settings["scan"]["masses"],


# Median gains against the coupling.
use rule analyse_virial as analyse_gain_coupling with:
    input:
        estimates=estimates_of(plan.line, "dense", "perturbative", "generator"),
    output:
        "results/analysis/gain_coupling.nc",
    log:
        "results/logs/analysis/gain_coupling.log",
    resources:
        **needs("analysis", plan.line),
    params:
        **job("sdcv.study.analysis.comparison:median_gains", ANALYSING),


# Median gains against the volume.
use rule analyse_virial as analyse_scaling with:
    input:
        estimates=estimates_of(plan.scaling, "perturbative", "scan", "generator8", "generator"),
    output:
        "results/analysis/scaling.nc",
    log:
        "results/logs/analysis/scaling.log",
    resources:
        **needs("analysis", plan.scaling),
    params:
        **job("sdcv.study.analysis.comparison:median_gains", ANALYSING),


# The gains and masses of φ⁴ theory.
use rule analyse_virial as analyse_scalar with:
    input:
        estimates=estimates_of(plan.scalar, "dense", "lasso", "generator"),
    output:
        "results/analysis/scalar.nc",
    log:
        "results/logs/analysis/scalar.log",
    resources:
        **needs("analysis", plan.scalar),
    params:
        **job("sdcv.study.analysis.scalar:scalar", ANALYSING),


# Thirring masses beside exact ones.
use rule analyse_virial as analyse_spectrum with:
    input:
        estimates=estimates_of(plan.spectrum, "generator", "pion"),
    output:
        "results/analysis/spectrum.nc",
    log:
        "results/logs/analysis/spectrum.log",
    resources:
        **needs("analysis", plan.spectrum),
    params:
        **job("sdcv.study.analysis.masses:spectrum", ANALYSING),


# Schwinger results beside exact or published ones.
use rule analyse_virial as analyse_schwinger_outside with:
    input:
        estimates=estimates_of(plan.outside, "generator"),
    output:
        "results/analysis/schwinger_outside.nc",
    log:
        "results/logs/analysis/schwinger_outside.log",
    resources:
        **needs("analysis", plan.outside),
    params:
        **job("sdcv.study.analysis.gauge:outside", ANALYSING),


# Every result of one model's file, against its parameters.
use rule analyse_virial as analyse_scan with:
    input:
        estimates=lambda w: estimates_of(scanned(w), "generator"),
        checks=lambda w: files_of(scanned(w), "check"),
    output:
        "results/analysis/scans/{file}.nc",
    log:
        "results/logs/analysis/scans/{file}.log",
    resources:
        **doubling(mem_mb=2000, runtime=30),
    params:
        **job("sdcv.study.analysis.scans:scan", ANALYSING),


# The Schwinger boson on each lattice, and what it cost.
use rule analyse_virial as analyse_continuum with:
    input:
        estimates=estimates_of(plan.continuum, "eta"),
        costs=analyses("eta_costs", plan.continuum),
        measurements=[chains_of(key, "eta_variates") for key in plan.continuum],
    output:
        "results/analysis/continuum.nc",
    log:
        "results/logs/analysis/continuum.log",
    resources:
        **doubling(mem_mb=2000, runtime=15),
    params:
        **job("sdcv.study.analysis.continuum:lattices", ANALYSING),
