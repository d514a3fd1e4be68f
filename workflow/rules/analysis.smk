rule analyse_coupling:
    """Noise against the coupling."""
    input:
        dense=estimates_of(plan.coupling, "dense"),
        code=sources("sdcv.analysis.paper"),
    output:
        analysis("coupling"),
    log:
        "results/logs/analysis/coupling.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("analysis", plan.keys),
        runtime=minutes("analysis", plan.keys),
    params:
        call="sdcv.analysis.paper:coupling",
        tau=settings["coupling"]["tau"],
        weak_limit=settings["coupling"]["weak_limit"],
    script:
        "../scripts/apply.py"


rule analyse_weak:
    """The perturbative correlator at weak coupling."""
    input:
        measurements=chains_of(plan.weak, "measurements"),
        basis=chains_of(plan.weak, "basis"),
        check=files_of([plan.weak], "check"),
        code=sources("sdcv.analysis.paper"),
    output:
        analysis("perturbative"),
    log:
        "results/logs/analysis/perturbative.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("project", [plan.weak]),
        runtime=minutes("project", [plan.weak]),
    params:
        call="sdcv.analysis.paper:weak_correlator",
        draws=settings["weak"]["figure_draws"],
    script:
        "../scripts/apply.py"


rule analyse_fit:
    """Noise against the trial mass."""
    input:
        scan=files_of([plan.fit], "scan")[0],
        dense=estimates_of([plan.fit], "dense")[0],
        code=sources("sdcv.analysis.paper"),
    output:
        analysis("fit"),
    log:
        "results/logs/analysis/fit.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("analysis", plan.keys),
        runtime=minutes("analysis", plan.keys),
    params:
        call="sdcv.analysis.paper:fit",
        tau=settings["fit"]["tau"],
    script:
        "../scripts/apply.py"


rule analyse_strong:
    """The two-parameter correlator at strong coupling."""
    input:
        measurements=chains_of(plan.strong, "measurements"),
        basis=chains_of(plan.strong, "basis"),
        check=files_of([plan.strong], "check"),
        code=sources("sdcv.analysis.paper"),
    output:
        analysis("strong"),
    log:
        "results/logs/analysis/strong.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("project", [plan.strong]),
        runtime=minutes("project", [plan.strong]),
    params:
        call="sdcv.analysis.paper:strong_correlator",
        draws=settings["strong"]["figure_draws"],
        trial_mass=settings["strong"]["trial_mass"],
    script:
        "../scripts/apply.py"


rule analyse_masses:
    """Fitted and effective masses, the fermion's by one method."""
    input:
        measurements=lambda wildcards: chains_of(REGIMES[wildcards.regime], "measurements"),
        estimates=lambda wildcards: estimates_of([REGIMES[wildcards.regime]], wildcards.method)[0],
        code=sources("sdcv.analysis.paper"),
    output:
        analysis("masses_{regime}_{method}"),
    log:
        "results/logs/analysis/masses_{regime}_{method}.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("analysis", plan.keys),
        runtime=minutes("analysis", plan.keys),
    params:
        call="sdcv.analysis.paper:masses",
    script:
        "../scripts/apply.py"


rule analyse_dense_need:
    """How many draws a dense fit needs."""
    input:
        measurements=chains("measurements"),
        basis=basis_that_fits,
        check=f"{ENSEMBLE}/check.nc",
        code=sources("sdcv.analysis.learning"),
    output:
        analysis("dense_need_{key}"),
    log:
        "results/logs/analysis/dense_need_{key}.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("lasso"),
        runtime=minutes("lasso"),
    params:
        call="sdcv.analysis.learning:dense_need",
        ridge=settings["dense"]["ridge"],
    script:
        "../scripts/apply.py"


rule analyse_learning:
    """Gain against the number of fitting draws."""
    input:
        measurements=chains_of(plan.learning[-1], "measurements"),
        basis=chains_of(plan.learning[-1], "basis"),
        variates=chains_of(plan.learning[-1], "variates"),
        check=files_of([plan.learning[-1]], "check"),
        code=sources("sdcv.analysis.learning"),
    output:
        analysis("learning"),
    log:
        "results/logs/analysis/learning.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("lasso", plan.learning),
        runtime=minutes("lasso", plan.learning),
    params:
        call="sdcv.analysis.learning:learning",
        ridge=settings["dense"]["ridge"],
        masses=settings["scan"]["masses"],
    script:
        "../scripts/apply.py"


rule analyse_methods:
    """Every method on one ensemble."""
    input:
        estimates=lambda wildcards: estimates_of([REGIMES[wildcards.regime]], *METHODS),
        code=sources("sdcv.analysis.comparison"),
    output:
        analysis("methods_{regime}"),
    log:
        "results/logs/analysis/methods_{regime}.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("analysis", plan.keys),
        runtime=minutes("analysis", plan.keys),
    params:
        call="sdcv.analysis.comparison:methods",
    script:
        "../scripts/apply.py"


rule analyse_line:
    """Gains from weak to strong coupling."""
    input:
        estimates=estimates_of(plan.line, "dense", "perturbative", "generator"),
        code=sources("sdcv.analysis.comparison"),
    output:
        analysis("gain_coupling"),
    log:
        "results/logs/analysis/gain_coupling.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("analysis", plan.keys),
        runtime=minutes("analysis", plan.keys),
    params:
        call="sdcv.analysis.comparison:median_gains",
    script:
        "../scripts/apply.py"


rule analyse_scaling:
    """Gains against the volume."""
    input:
        estimates=estimates_of(plan.scaling, "perturbative", "scan", "generator8", "generator"),
        code=sources("sdcv.analysis.comparison"),
    output:
        analysis("scaling"),
    log:
        "results/logs/analysis/scaling.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("analysis", plan.scaling),
        runtime=minutes("analysis", plan.scaling),
    params:
        call="sdcv.analysis.comparison:median_gains",
    script:
        "../scripts/apply.py"


rule analyse_scalar:
    """Gains of the scalar field against its coupling."""
    input:
        estimates=expand(
            f"{BOSONIC}/estimates/{{method}}.nc", key=plan.scalar, method=BOSONIC_METHODS
        ),
        code=sources("sdcv.analysis.comparison"),
    output:
        analysis("scalar"),
    log:
        "results/logs/analysis/scalar.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(5),
    params:
        call="sdcv.analysis.comparison:median_gains",
    script:
        "../scripts/apply.py"


rule analyse_virial:
    """The kinetic energy against the lattice spacing."""
    input:
        estimates=expand(f"{BOSONIC}/estimates/dense.nc", key=plan.oscillator),
        code=sources("sdcv.analysis.comparison"),
    output:
        analysis("virial"),
    log:
        "results/logs/analysis/virial.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(5),
    params:
        call="sdcv.analysis.comparison:virial",
    script:
        "../scripts/apply.py"
