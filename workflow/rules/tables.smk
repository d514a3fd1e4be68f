# The tables. Each is written as CSV, for the report, and as LaTeX.


rule tabulate_claims:
    """The paper's claims beside our values."""
    input:
        coupling=analysis_if(plan.coupling, "coupling"),
        weak=analysis_if(plan.weak, "perturbative"),
        fit=analysis_if(plan.fit, "fit"),
        strong=analysis_if(plan.strong, "strong"),
        masses=PAPER_MASSES,
        needs=analyses("dense_need", plan.learning),
        now=if_stale("tabulate_claims"),
    output:
        report(
            "results/claims.csv",
            caption="../report/table_claims.rst",
            category="Paper",
            labels={"result": "Table: claims"},
        ),
        "results/tables/claims.tex",
    log:
        "results/logs/tables/claims.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.claims:claims",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_masses:
    """The masses by the paper's methods."""
    input:
        analyses=PAPER_MASSES,
        now=if_stale("tabulate_masses"),
    output:
        report(
            "results/tables/masses.csv",
            caption="../report/table_masses.rst",
            category="Paper",
            labels={"result": "Table: masses"},
        ),
        "results/tables/masses.tex",
    log:
        "results/logs/tables/masses.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:masses",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_headline:
    """The gains and the fermion mass, for the report's first page."""
    input:
        analyses=COMPARISONS,
        now=if_stale("tabulate_headline"),
    output:
        report(
            "results/tables/headline.csv",
            caption="../report/table_headline.rst",
            category="Generator",
            labels={"result": "Table: headline"},
        ),
        "results/tables/headline.tex",
    log:
        "results/logs/tables/headline.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:headline",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_methods:
    """What each method buys."""
    input:
        analyses=COMPARISONS,
        costs=analyses("costs", REGIMES.values()),
        now=if_stale("tabulate_methods"),
    output:
        report(
            "results/tables/methods.csv",
            caption="../report/table_methods.rst",
            category="Generator",
            labels={"result": "Table: methods"},
        ),
        "results/tables/methods.tex",
    log:
        "results/logs/tables/methods.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:methods",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_condensate:
    """The condensate, raw and improved."""
    input:
        analyses=COMPARISONS,
        now=if_stale("tabulate_condensate"),
    output:
        report(
            "results/tables/condensate.csv",
            caption="../report/table_condensate.rst",
            category="Generator",
            labels={"result": "Table: condensate"},
        ),
        "results/tables/condensate.tex",
    log:
        "results/logs/tables/condensate.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:condensate",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_virial:
    """The oscillator's kinetic energy."""
    input:
        analysis="results/analysis/virial.nc",
        now=if_stale("tabulate_virial"),
    output:
        report(
            "results/tables/virial.csv",
            caption="../report/table_virial.rst",
            category="Bosonic",
            labels={"result": "Table: virial"},
        ),
        "results/tables/virial.tex",
    log:
        "results/logs/tables/virial.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:virial",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_scalar:
    """The gains and masses of φ⁴ theory."""
    input:
        analysis="results/analysis/scalar.nc",
        now=if_stale("tabulate_scalar"),
    output:
        report(
            "results/tables/scalar.csv",
            caption="../report/table_scalar.rst",
            category="Bosonic",
            labels={"result": "Table: scalar"},
        ),
        "results/tables/scalar.tex",
    log:
        "results/logs/tables/scalar.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:rows",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_coverage:
    """How often the Thirring error bars cover the exact means."""
    input:
        analyses=COVERAGES,
        now=if_stale("tabulate_coverage"),
    output:
        report(
            "results/tables/coverage.csv",
            caption="../report/table_coverage.rst",
            category="On request",
            labels={"result": "Table: coverage"},
        ),
        "results/tables/coverage.tex",
    log:
        "results/logs/tables/coverage.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:coverage",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_zero_modes:
    """The same for the Schwinger model."""
    input:
        analyses=analyses("zero_modes", plan.zero_modes),
        now=if_stale("tabulate_zero_modes"),
    output:
        report(
            "results/tables/zero_modes.csv",
            caption="../report/table_zero_modes.rst",
            category="On request",
            labels={"result": "Table: zero_modes"},
        ),
        "results/tables/zero_modes.tex",
    log:
        "results/logs/tables/zero_modes.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.calibration.zero_modes:table",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_spectrum:
    """Masses beside exact ones."""
    input:
        analysis="results/analysis/spectrum.nc",
        now=if_stale("tabulate_spectrum"),
    output:
        report(
            "results/tables/spectrum.csv",
            caption="../report/table_spectrum.rst",
            category="On request",
            labels={"result": "Table: spectrum"},
        ),
        "results/tables/spectrum.tex",
    log:
        "results/logs/tables/spectrum.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:rows",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_calibration:
    """The pulls of many fitted masses."""
    input:
        analyses=CALIBRATIONS,
        now=if_stale("tabulate_calibration"),
    output:
        report(
            "results/tables/calibration.csv",
            caption="../report/table_calibration.rst",
            category="On request",
            labels={"result": "Table: calibration"},
        ),
        "results/tables/calibration.tex",
    log:
        "results/logs/tables/calibration.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.calibration.spectrum:table",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_made_spectra:
    """The pulls of masses that are fitted to made correlators."""
    input:
        analyses=analyses("made", MADE_KINDS),
        now=if_stale("tabulate_made_spectra"),
    output:
        report(
            "results/tables/made_spectra.csv",
            caption="../report/table_made_spectra.rst",
            category="On request",
            labels={"result": "Table: made_spectra"},
        ),
        "results/tables/made_spectra.tex",
    log:
        "results/logs/tables/made_spectra.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.calibration.spectra:table",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_schwinger:
    """The gains and speed-ups in the Schwinger model."""
    input:
        estimates=estimates_of(plan.schwinger, "generator"),
        costs=analyses("costs", plan.schwinger),
        now=if_stale("tabulate_schwinger"),
    output:
        report(
            "results/tables/schwinger.csv",
            caption="../report/table_schwinger.rst",
            category="On request",
            labels={"result": "Table: schwinger"},
        ),
        "results/tables/schwinger.tex",
    log:
        "results/logs/tables/schwinger.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.gauge:gains",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_schwinger_outside:
    """Schwinger results beside exact or published ones."""
    input:
        analysis="results/analysis/schwinger_outside.nc",
        now=if_stale("tabulate_schwinger_outside"),
    output:
        report(
            "results/tables/schwinger_outside.csv",
            caption="../report/table_schwinger_outside.rst",
            category="On request",
            labels={"result": "Table: schwinger_outside"},
        ),
        "results/tables/schwinger_outside.tex",
    log:
        "results/logs/tables/schwinger_outside.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:rows",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_false_alarms:
    """How often honest ensembles are refused."""
    input:
        analyses=analyses("false_alarms", ALARM_KEYS),
        now=if_stale("tabulate_false_alarms"),
    output:
        report(
            "results/tables/false_alarms.csv",
            caption="../report/table_false_alarms.rst",
            category="On request",
            labels={"result": "Table: false_alarms"},
        ),
        "results/tables/false_alarms.tex",
    log:
        "results/logs/tables/false_alarms.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:false_alarms",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_mistakes:
    """What the check sees when Thirring draws are described wrongly."""
    input:
        chains=[receipts_of(key)[0] for key in REGIMES.values()],
        now=if_stale("tabulate_mistakes"),
    output:
        report(
            "results/tables/mistakes.csv",
            caption="../report/table_mistakes.rst",
            category="On request",
            labels={"result": "Table: mistakes"},
        ),
        "results/tables/mistakes.tex",
    log:
        "results/logs/tables/mistakes.log",
    conda:
        ENVIRONMENT
    resources:
        **doubling(mem_mb=1300, runtime=15),
    params:
        call="sdcv.study.calibration.alarms:mistakes",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_schwinger_mistakes:
    """The same for Schwinger draws."""
    input:
        chains=[receipts_of(key)[0] for key in plan.schwinger],
        now=if_stale("tabulate_schwinger_mistakes"),
    output:
        report(
            "results/tables/schwinger_mistakes.csv",
            caption="../report/table_schwinger_mistakes.rst",
            category="On request",
            labels={"result": "Table: schwinger_mistakes"},
        ),
        "results/tables/schwinger_mistakes.tex",
    log:
        "results/logs/tables/schwinger_mistakes.log",
    conda:
        ENVIRONMENT
    resources:
        **doubling(mem_mb=1300, runtime=15),
    params:
        call="sdcv.study.calibration.alarms:mistakes",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_scaling:
    """Median gains against the volume."""
    input:
        analysis="results/analysis/scaling.nc",
        now=if_stale("tabulate_scaling"),
    output:
        report(
            "results/tables/scaling.csv",
            caption="../report/table_scaling.rst",
            category="On request",
            labels={"result": "Table: scaling"},
        ),
        "results/tables/scaling.tex",
    log:
        "results/logs/tables/scaling.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:points",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_growth:
    """Time and memory against the extent."""
    input:
        analysis="results/analysis/growth.nc",
        now=if_stale("tabulate_growth"),
    output:
        report(
            "results/tables/growth.csv",
            caption="../report/table_growth.rst",
            category="On request",
            labels={"result": "Table: growth"},
        ),
        "results/tables/growth.tex",
    log:
        "results/logs/tables/growth.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.benchmarks.growth:table",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_benchmark:
    """The cost of each kernel. It waits for the other timings, so as to run alone."""
    input:
        after=["results/analysis/growth.nc", "results/tables/import_memory.csv"],
        now=if_stale("tabulate_benchmark"),
    output:
        report(
            "results/tables/benchmark.csv",
            caption="../report/table_benchmark.rst",
            category="On request",
            labels={"result": "Table: benchmark"},
        ),
        "results/tables/benchmark.tex",
    log:
        "results/logs/tables/benchmark.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.benchmarks.kernels:kernels",
        code=code_digest(ANALYSING),
        seed=settings["seed"],
    script:
        "../scripts/job.py"


rule tabulate_import_memory:
    """The memory of importing a chain, against its length."""
    input:
        now=if_stale("tabulate_import_memory"),
    output:
        report(
            "results/tables/import_memory.csv",
            caption="../report/table_import_memory.rst",
            category="On request",
            labels={"result": "Table: import memory"},
        ),
        "results/tables/import_memory.tex",
    log:
        "results/logs/tables/import_memory.log",
    conda:
        ENVIRONMENT
    resources:
        **doubling(mem_mb=1300, runtime=15),
    params:
        call="sdcv.jobs.chains.benchmark:import_memory",
        code=code_digest(IMPORTING),
        seed=settings["seed"],
    script:
        "../scripts/job.py"


rule tabulate_peer:
    """Our mass fit beside corrfitter, on the same made spectra."""
    input:
        now=if_stale("tabulate_peer"),
    output:
        report(
            "results/tables/peer.csv",
            caption="../report/table_peer.rst",
            category="On request",
            labels={"result": "Table: peer"},
        ),
        "results/tables/peer.tex",
    log:
        "results/logs/tables/peer.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.benchmarks.peer:comparison",
        code=code_digest(ANALYSING),
        seed=settings["seed"],
        trials=setting("spectrum", "made_trials"),
        draws=setting("spectrum", "made_draws"),
    script:
        "../scripts/job.py"


rule tabulate_fit_costs:
    """The cost of a mass fit. It waits for the comparison, so as to run alone."""
    input:
        after="results/tables/peer.csv",
        now=if_stale("tabulate_fit_costs"),
    output:
        report(
            "results/tables/fit_costs.csv",
            caption="../report/table_fit_costs.rst",
            category="On request",
            labels={"result": "Table: fit costs"},
        ),
        "results/tables/fit_costs.tex",
    log:
        "results/logs/tables/fit_costs.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.benchmarks.peer:fit_costs",
        code=code_digest(ANALYSING),
        seed=settings["seed"],
    script:
        "../scripts/job.py"


rule quote_numbers:
    """A LaTeX macro for each number that a write-up quotes."""
    input:
        coupling=analysis_if(plan.coupling, "coupling"),
        weak=analysis_if(plan.weak, "perturbative"),
        fit=analysis_if(plan.fit, "fit"),
        strong=analysis_if(plan.strong, "strong"),
        masses=PAPER_MASSES,
        methods=COMPARISONS,
        now=if_stale("quote_numbers"),
    output:
        "results/numbers.tex",
    log:
        "results/logs/tables/numbers.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.tables:numbers",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_models:
    """The gains of each fermion model, and what a draw costs."""
    input:
        estimates=model_estimates(plan.models),
        costs=analyses("costs", plan.models),
        now=if_stale("tabulate_models"),
    output:
        report(
            "results/tables/models.csv",
            caption="../report/table_models.rst",
            category="On request",
            labels={"result": "Table: models"},
        ),
        "results/tables/models.tex",
    log:
        "results/logs/tables/models.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.models:gains",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_model_checks:
    """A fermion mass in three dimensions, and two models beside their exact values."""
    input:
        mass=one(model_estimates([plan.model_checks.get("mass")])),
        thirring=one(model_estimates([plan.model_checks.get("thirring")])),
        ring=one(model_estimates([plan.model_checks.get("ring")])),
        now=if_stale("tabulate_model_checks"),
    output:
        report(
            "results/tables/model_checks.csv",
            caption="../report/table_model_checks.rst",
            category="On request",
            labels={"result": "Table: model_checks"},
        ),
        "results/tables/model_checks.tex",
    log:
        "results/logs/tables/model_checks.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.models:checks",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_ring_coverage:
    """How often the error bars cover the exact values of the Hubbard ring."""
    input:
        measurements=lambda _: chains_of(plan.model_checks.get("ring"), "measurements"),
        variates=lambda _: chains_of(plan.model_checks.get("ring"), "variates"),
        now=if_stale("tabulate_ring_coverage"),
    output:
        report(
            "results/tables/ring_coverage.csv",
            caption="../report/table_ring_coverage.rst",
            category="On request",
            labels={"result": "Table: ring_coverage"},
        ),
        "results/tables/ring_coverage.tex",
    log:
        "results/logs/tables/ring_coverage.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.models:ring_coverage",
        code=code_digest(ANALYSING),
        runs_of=setting("model_checks", "ring_runs_of"),
    script:
        "../scripts/job.py"


rule tabulate_model_costs:
    """The time and memory of one draw of the Thirring model in three dimensions."""
    input:
        now=if_stale("tabulate_model_costs"),
    output:
        report(
            "results/tables/model_costs.csv",
            caption="../report/table_model_costs.rst",
            category="On request",
            labels={"result": "Table: model_costs"},
        ),
        "results/tables/model_costs.tex",
    log:
        "results/logs/tables/model_costs.log",
    conda:
        ENVIRONMENT
    resources:
        **LONG_JOB,
    params:
        call="sdcv.study.benchmarks.models:growth",
        code=code_digest(ANALYSING),
        model=str(HOME / "workflow/models/thirring.py"),
        extents=setting("model_checks", "cost_extents"),
        seed=settings["seed"],
    script:
        "../scripts/job.py"


rule tabulate_eta:
    """The η's gains and mass, beside the mass of the chiral and continuum limit."""
    input:
        estimates=estimates_of(plan.eta, "eta"),
        now=if_stale("tabulate_eta"),
    output:
        report(
            "results/tables/eta.csv",
            caption="../report/table_eta.rst",
            category="On request",
            labels={"result": "Table: eta"},
        ),
        "results/tables/eta.tex",
    log:
        "results/logs/tables/eta.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.gauge:eta",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_pion_volume:
    """The Schwinger pion's gain on large lattices."""
    input:
        estimates=estimates_of(plan.pion_volumes, "generator"),
        now=if_stale("tabulate_pion_volume"),
    output:
        report(
            "results/tables/pion_volume.csv",
            caption="../report/table_pion_volume.rst",
            category="On request",
            labels={"result": "Table: pion_volume"},
        ),
        "results/tables/pion_volume.tex",
    log:
        "results/logs/tables/pion_volume.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.gauge:pion_by_volume",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_ensembles:
    """The gains, masses and means of your own ensembles."""
    input:
        estimates=estimates_of(plan.extra, "generator"),
        checks=files_of(plan.extra, "check"),
        now=if_stale("tabulate_ensembles"),
    output:
        report(
            "results/tables/ensembles.csv",
            caption="../report/table_ensembles.rst",
            category="Your ensembles",
            labels={"result": "Table: ensembles"},
        ),
        "results/tables/ensembles.tex",
        "results/tables/ensembles_in_brief.csv",
    log:
        "results/logs/tables/ensembles.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.own:tables",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"


rule tabulate_mass_claims:
    """The masses behind the paper's claims, beside those of long lattices."""
    input:
        masses=PAPER_MASSES,
        spectrum=analysis_if(plan.spectrum, "spectrum"),
        now=if_stale("tabulate_mass_claims"),
    output:
        report(
            "results/tables/mass_claims.csv",
            caption="../report/table_mass_claims.rst",
            category="On request",
            labels={"result": "Table: mass_claims"},
        ),
        "results/tables/mass_claims.tex",
    log:
        "results/logs/tables/mass_claims.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        call="sdcv.study.analysis.claims:beside_long_lattices",
        code=code_digest(ANALYSING),
    script:
        "../scripts/job.py"
