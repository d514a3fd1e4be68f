# The figures. Each is written as PNG, for the report, and as PDF.


rule plot_coupling:
    """The noise against the coupling."""
    input:
        analysis="results/analysis/coupling.nc",
        now=if_stale("plot_coupling"),
    output:
        report(
            "results/figures/coupling.png",
            caption="../report/coupling.rst",
            category="Paper",
            labels={"result": "Figure: coupling"},
        ),
        "results/figures/coupling.pdf",
    log:
        "results/logs/figures/coupling.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.paper:coupling",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_perturbative:
    """The correlator at weak coupling."""
    input:
        analysis="results/analysis/perturbative.nc",
        now=if_stale("plot_perturbative"),
    output:
        report(
            "results/figures/perturbative.png",
            caption="../report/perturbative.rst",
            category="Paper",
            labels={"result": "Figure: perturbative"},
        ),
        "results/figures/perturbative.pdf",
    log:
        "results/logs/figures/perturbative.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.paper:correlator",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_fit:
    """The noise against the trial mass."""
    input:
        analysis="results/analysis/fit.nc",
        now=if_stale("plot_fit"),
    output:
        report(
            "results/figures/fit.png",
            caption="../report/fit.rst",
            category="Paper",
            labels={"result": "Figure: fit"},
        ),
        "results/figures/fit.pdf",
    log:
        "results/logs/figures/fit.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.paper:fit",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_strong:
    """The correlator at strong coupling."""
    input:
        analysis="results/analysis/strong.nc",
        now=if_stale("plot_strong"),
    output:
        report(
            "results/figures/strong.png",
            caption="../report/strong.rst",
            category="Paper",
            labels={"result": "Figure: strong"},
        ),
        "results/figures/strong.pdf",
    log:
        "results/logs/figures/strong.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.paper:correlator",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_masses:
    """Effective masses by the paper's methods."""
    input:
        analyses=PAPER_MASSES,
        now=if_stale("plot_masses"),
    output:
        report(
            "results/figures/masses.png",
            caption="../report/masses.rst",
            category="Paper",
            labels={"result": "Figure: masses"},
        ),
        "results/figures/masses.pdf",
    log:
        "results/logs/figures/masses.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.masses:with_pion",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_gain_tau:
    """Each method's gain against the separation."""
    input:
        analyses=COMPARISONS,
        now=if_stale("plot_gain_tau"),
    output:
        report(
            "results/figures/gain_tau.png",
            caption="../report/gain_tau.rst",
            category="Generator",
            labels={"result": "Figure: gain_tau"},
        ),
        "results/figures/gain_tau.pdf",
    log:
        "results/logs/figures/gain_tau.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.gains:against_tau",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_gain_coupling:
    """Each method's gain against the coupling."""
    input:
        analysis="results/analysis/gain_coupling.nc",
        now=if_stale("plot_gain_coupling"),
    output:
        report(
            "results/figures/gain_coupling.png",
            caption="../report/gain_coupling.rst",
            category="Generator",
            labels={"result": "Figure: gain_coupling"},
        ),
        "results/figures/gain_coupling.pdf",
    log:
        "results/logs/figures/gain_coupling.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.gains:against_coupling",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_effective_mass:
    """Effective masses with the generator variates."""
    input:
        analyses=analyses("masses", [f"{regime}_generator" for regime in REGIMES]),
        now=if_stale("plot_effective_mass"),
    output:
        report(
            "results/figures/effective_mass.png",
            caption="../report/effective_mass.rst",
            category="Generator",
            labels={"result": "Figure: effective_mass"},
        ),
        "results/figures/effective_mass.pdf",
    log:
        "results/logs/figures/effective_mass.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.masses:fermion",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_learning:
    """Each method's gain against the fitting draws."""
    input:
        analysis="results/analysis/learning.nc",
        now=if_stale("plot_learning"),
    output:
        report(
            "results/figures/learning.png",
            caption="../report/learning.rst",
            category="Generator",
            labels={"result": "Figure: learning"},
        ),
        "results/figures/learning.pdf",
    log:
        "results/logs/figures/learning.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.gains:against_draws",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_virial:
    """The oscillator's kinetic energy."""
    input:
        analysis="results/analysis/virial.nc",
        now=if_stale("plot_virial"),
    output:
        report(
            "results/figures/virial.png",
            caption="../report/virial.rst",
            category="Bosonic",
            labels={"result": "Figure: virial"},
        ),
        "results/figures/virial.pdf",
    log:
        "results/logs/figures/virial.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.virial:virial",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_scalar:
    """The gains in φ⁴ theory."""
    input:
        analysis="results/analysis/scalar.nc",
        now=if_stale("plot_scalar"),
    output:
        report(
            "results/figures/scalar.png",
            caption="../report/scalar.rst",
            category="Bosonic",
            labels={"result": "Figure: scalar"},
        ),
        "results/figures/scalar.pdf",
    log:
        "results/logs/figures/scalar.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.gains:against_quartic",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_coverage:
    """How often error bars cover the exact means."""
    input:
        analyses=COVERAGES,
        now=if_stale("plot_coverage"),
    output:
        report(
            "results/figures/coverage.png",
            caption="../report/coverage.rst",
            category="On request",
            labels={"result": "Figure: coverage"},
        ),
        "results/figures/coverage.pdf",
    log:
        "results/logs/figures/coverage.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.coverage:coverage",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_spectrum:
    """Masses beside exact ones."""
    input:
        analysis="results/analysis/spectrum.nc",
        now=if_stale("plot_spectrum"),
    output:
        report(
            "results/figures/spectrum.png",
            caption="../report/spectrum.rst",
            category="On request",
            labels={"result": "Figure: spectrum"},
        ),
        "results/figures/spectrum.pdf",
    log:
        "results/logs/figures/spectrum.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.masses:spectrum",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_calibration:
    """The pulls of many fitted masses."""
    input:
        analyses=CALIBRATIONS,
        now=if_stale("plot_calibration"),
    output:
        report(
            "results/figures/calibration.png",
            caption="../report/calibration.rst",
            category="On request",
            labels={"result": "Figure: calibration"},
        ),
        "results/figures/calibration.pdf",
    log:
        "results/logs/figures/calibration.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.coverage:pulls",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_schwinger:
    """The gains in the Schwinger model."""
    input:
        analyses=estimates_of(plan.schwinger, "generator"),
        now=if_stale("plot_schwinger"),
    output:
        report(
            "results/figures/schwinger.png",
            caption="../report/schwinger.rst",
            category="On request",
            labels={"result": "Figure: schwinger"},
        ),
        "results/figures/schwinger.pdf",
    log:
        "results/logs/figures/schwinger.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.gains:with_companions",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_scaling:
    """Each method's gain against the volume."""
    input:
        analysis="results/analysis/scaling.nc",
        now=if_stale("plot_scaling"),
    output:
        report(
            "results/figures/scaling.png",
            caption="../report/scaling.rst",
            category="On request",
            labels={"result": "Figure: scaling"},
        ),
        "results/figures/scaling.pdf",
    log:
        "results/logs/figures/scaling.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.gains:against_volume",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_benchmark:
    """Time and memory against the extent."""
    input:
        analysis="results/analysis/growth.nc",
        now=if_stale("plot_benchmark"),
    output:
        report(
            "results/figures/benchmark.png",
            caption="../report/benchmark.rst",
            category="On request",
            labels={"result": "Figure: benchmark"},
        ),
        "results/figures/benchmark.pdf",
    log:
        "results/logs/figures/benchmark.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.growth:growth",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_ensemble:
    """One ensemble's correlator and effective mass."""
    input:
        estimates=lambda w: one(estimates_of([key_of(w)], "generator")),
        now=if_stale("plot_ensemble"),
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
        key="|".join([r"L\d[^/]*", *map(re.escape, plan.model_files)]),
    conda:
        ENVIRONMENT
    resources:
        **needs("analysis"),
    params:
        call="sdcv.figures.ensemble:ensemble",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_models:
    """The gains in each fermion model."""
    input:
        analyses=model_estimates(plan.models),
        now=if_stale("plot_models"),
    output:
        report(
            "results/figures/models.png",
            caption="../report/models.rst",
            category="On request",
            labels={"result": "Figure: models"},
        ),
        "results/figures/models.pdf",
    log:
        "results/logs/figures/models.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.gains:of_models",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"


rule plot_eta:
    """The η, raw and improved, with its fit."""
    input:
        analyses=estimates_of(plan.eta, "eta"),
        now=if_stale("plot_eta"),
    output:
        report(
            "results/figures/eta.png",
            caption="../report/eta.rst",
            category="On request",
            labels={"result": "Figure: eta"},
        ),
        "results/figures/eta.pdf",
    log:
        "results/logs/figures/eta.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.figures.eta:eta",
        code=code_digest(PLOTTING),
    script:
        "../scripts/job.py"
