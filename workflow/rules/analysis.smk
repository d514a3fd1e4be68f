# The numbers behind the figures and tables.


rule analyse_weak:
    """The perturbative estimator on the first draws at weak coupling."""
    input:
        measurements=chains_of(plan.weak, "measurements"),
        basis=chains_of(plan.weak, "basis"),
        after=files_of([plan.weak], "check"),
        now=if_stale("analyse_weak"),
    output:
        "results/analysis/perturbative.nc",
    log:
        "results/logs/analysis/perturbative.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("project", [plan.weak]),
    params:
        call="sdcv.study.analysis.paper:correlator",
        code=code_digest(ANALYSING),
        draws=setting("weak", "figure_draws"),
    script:
        "../scripts/job.py"


rule analyse_strong:
    """The estimator at a fixed trial mass, on the first draws at strong coupling."""
    input:
        measurements=chains_of(plan.strong, "measurements"),
        basis=chains_of(plan.strong, "basis"),
        after=files_of([plan.strong], "check"),
        now=if_stale("analyse_strong"),
    output:
        "results/analysis/strong.nc",
    log:
        "results/logs/analysis/strong.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("project", [plan.strong]),
    params:
        call="sdcv.study.analysis.paper:correlator",
        code=code_digest(ANALYSING),
        draws=setting("strong", "figure_draws"),
        trial_mass=setting("strong", "trial_mass"),
    script:
        "../scripts/job.py"


rule analyse_fit:
    """The noise against the trial mass."""
    input:
        scan=one(files_of([plan.fit], "scan")),
        dense=one(estimates_of([plan.fit], "dense")),
        now=if_stale("analyse_fit"),
    output:
        "results/analysis/fit.nc",
    log:
        "results/logs/analysis/fit.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis", [plan.fit]),
    params:
        call="sdcv.study.analysis.paper:fit",
        code=code_digest(ANALYSING),
        tau=setting("fit", "tau"),
    script:
        "../scripts/job.py"


rule analyse_coupling:
    """The noise against the coupling, raw and after the dense fit."""
    input:
        dense=estimates_of(plan.coupling, "dense"),
        now=if_stale("analyse_coupling"),
    output:
        "results/analysis/coupling.nc",
    log:
        "results/logs/analysis/coupling.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis", plan.coupling),
    params:
        call="sdcv.study.analysis.paper:coupling",
        code=code_digest(ANALYSING),
        tau=setting("coupling", "tau"),
        weak_limit=setting("coupling", "weak_limit"),
    script:
        "../scripts/job.py"


rule analyse_masses:
    """The fermion by one method, and the raw pion."""
    input:
        estimates=lambda w: one(estimates_of([key_of(w)], w.method)),
        pion=each_chain("raw_pion"),
        now=if_stale("analyse_masses"),
    output:
        "results/analysis/masses_{regime}_{method}.nc",
    log:
        "results/logs/analysis/masses_{regime}_{method}.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis"),
    params:
        call="sdcv.study.analysis.masses:with_raw_pion",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule analyse_methods:
    """Every method on one ensemble."""
    input:
        estimates=lambda w: estimates_of([key_of(w)], *methods_of(ensemble(w).theory)),
        now=if_stale("analyse_methods"),
    output:
        "results/analysis/methods_{regime}.nc",
    log:
        "results/logs/analysis/methods_{regime}.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis"),
    params:
        call="sdcv.study.analysis.comparison:methods",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule analyse_dense_need:
    """How many draws the dense fit needs."""
    input:
        measurements=each_chain("measurements"),
        basis=each_chain("basis"),
        after=check_file,
        now=if_stale("analyse_dense_need"),
    output:
        "results/analysis/dense_need_{key}.nc",
    log:
        "results/logs/analysis/dense_need_{key}.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("lasso"),
    params:
        call="sdcv.study.analysis.learning:dense_need",
        code=code_digest(ANALYSING),
        ridge=settings["dense"]["ridge"],
    script:
        "../scripts/job.py"


rule analyse_learning:
    """The gain of every method against the number of fitting draws."""
    input:
        measurements=chains_of(one(plan.learning[-1:]), "measurements"),
        basis=chains_of(one(plan.learning[-1:]), "basis"),
        variates=chains_of(one(plan.learning[-1:]), "variates"),
        after=files_of([one(plan.learning[-1:])], "check"),
        now=if_stale("analyse_learning"),
    output:
        "results/analysis/learning.nc",
    log:
        "results/logs/analysis/learning.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("lasso", plan.learning),
    params:
        call="sdcv.study.analysis.learning:learning",
        code=code_digest(ANALYSING),
        ridge=settings["dense"]["ridge"],
        masses=settings["scan"]["masses"],
    script:
        "../scripts/job.py"


rule analyse_gain_coupling:
    """Median gains against the coupling."""
    input:
        estimates=estimates_of(plan.line, "dense", "perturbative", "generator"),
        now=if_stale("analyse_gain_coupling"),
    output:
        "results/analysis/gain_coupling.nc",
    log:
        "results/logs/analysis/gain_coupling.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis", plan.line),
    params:
        call="sdcv.study.analysis.comparison:median_gains",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule analyse_scaling:
    """Median gains against the volume."""
    input:
        estimates=estimates_of(plan.scaling, "perturbative", "scan", "generator8", "generator"),
        now=if_stale("analyse_scaling"),
    output:
        "results/analysis/scaling.nc",
    log:
        "results/logs/analysis/scaling.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis", plan.scaling),
    params:
        call="sdcv.study.analysis.comparison:median_gains",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule analyse_scalar:
    """The gains and masses of φ⁴ theory."""
    input:
        estimates=estimates_of(plan.scalar, "dense", "lasso", "generator"),
        now=if_stale("analyse_scalar"),
    output:
        "results/analysis/scalar.nc",
    log:
        "results/logs/analysis/scalar.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis", plan.scalar),
    params:
        call="sdcv.study.analysis.scalar:scalar",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule analyse_virial:
    """The oscillator's kinetic energy against the lattice spacing."""
    input:
        estimates=estimates_of(plan.oscillator, "dense"),
        now=if_stale("analyse_virial"),
    output:
        "results/analysis/virial.nc",
    log:
        "results/logs/analysis/virial.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis", plan.oscillator),
    params:
        call="sdcv.study.analysis.comparison:virial",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule analyse_spectrum:
    """Thirring masses beside exact ones."""
    input:
        estimates=estimates_of(plan.spectrum, "generator", "pion"),
        now=if_stale("analyse_spectrum"),
    output:
        "results/analysis/spectrum.nc",
    log:
        "results/logs/analysis/spectrum.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis", plan.spectrum),
    params:
        call="sdcv.study.analysis.masses:spectrum",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule analyse_schwinger_outside:
    """Schwinger results beside exact or published ones."""
    input:
        estimates=estimates_of(plan.outside, "generator"),
        now=if_stale("analyse_schwinger_outside"),
    output:
        "results/analysis/schwinger_outside.nc",
    log:
        "results/logs/analysis/schwinger_outside.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis", plan.outside),
    params:
        call="sdcv.study.analysis.gauge:outside",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"
