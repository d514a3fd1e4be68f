PAPER_ANALYSES = {
    "coupling": analysis("coupling"),
    "weak": analysis("perturbative"),
    "fit": analysis("fit"),
    "strong": analysis("strong"),
    "masses": PAPER_MASSES,
}
NEEDS = analyses(*(f"dense_need_{key}" for key in plan.learning))
COSTS = analyses(f"costs_{plan.weak}", f"costs_{plan.strong}")
ALARMS = analyses(*(f"false_alarms_{key}" for key in dict.fromkeys([*plan.exact, plan.fit])))
FIELDS = {regime: chains_of(key, "configurations") for regime, key in REGIMES.items()}

# name: (section of the report, function in sdcv, its data)
TABLES = {
    "claims": ("Paper", "analysis.claims:claims", PAPER_ANALYSES | {"needs": NEEDS}),
    "masses": ("Paper", "analysis.tables:masses", {"analyses": PAPER_MASSES}),
    "methods": ("Generator", "analysis.tables:methods", {"analyses": COMPARISONS, "costs": COSTS}),
    "condensate": ("Generator", "analysis.tables:condensate", {"analyses": COMPARISONS}),
    "virial": ("Bosonic", "analysis.tables:virial", {"analysis": analysis("virial")}),
    "scalar": ("Bosonic", "analysis.tables:points", {"analysis": analysis("scalar")}),
    "coverage": ("On request", "analysis.tables:coverage", {"analyses": COVERAGES}),
    "false_alarms": ("On request", "analysis.tables:false_alarms", {"analyses": ALARMS}),
    "mistakes": ("On request", "analysis.alarms:mistakes", FIELDS),
    "scaling": ("On request", "analysis.tables:points", {"analysis": analysis("scaling")}),
    "growth": ("On request", "benchmarks.growth:table", {"analysis": analysis("growth")}),
}

for name, (section, call, data) in TABLES.items():

    rule:
        name:
            f"tabulate_{name}"
        input:
            **data,
            code=code_of(f"sdcv.{call}", "tables"),
        output:
            csv=report(
                table_files(name)[0],
                caption=f"../report/table_{name}.rst",
                category=section,
                labels={"result": f"Table: {name}"},
            ),
            tex=table_files(name)[1],
        log:
            f"results/logs/tables/{name}.log",
        group:
            "summary"
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=doubling(500),
            runtime=doubling(2),
        params:
            call=f"sdcv.{call}",
        script:
            "../scripts/apply.py"


rule quote_numbers:
    """Each quoted number as a LaTeX macro."""
    input:
        **PAPER_ANALYSES,
        methods=COMPARISONS,
        code=code_of("sdcv.analysis.tables:numbers", "tables"),
    output:
        "results/numbers.tex",
    log:
        "results/logs/tables/numbers.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(500),
        runtime=doubling(2),
    params:
        call="sdcv.analysis.tables:numbers",
    script:
        "../scripts/apply.py"
