rule analyse_coverage:
    """Error bars of many small ensembles against exact means."""
    input:
        code=sources("sdcv.analysis.coverage_study"),
    output:
        analysis("coverage_{key}"),
    log:
        "results/logs/analysis/coverage_{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(30),
    params:
        call="sdcv.analysis.coverage_study:coverage_study",
        key="{key}",
        seed=settings["seed"],
        ensembles=settings["coverage"]["ensembles"],
        draws=settings["coverage"]["draws"],
        correlator=lambda wildcards: plan.exact[wildcards.key]["correlator"],
        condensate=lambda wildcards: plan.exact[wildcards.key]["condensate"],
    script:
        "../scripts/apply.py"


rule count_false_alarms:
    """Honest ensembles that the zero-mean check stops."""
    input:
        code=sources("sdcv.analysis.alarms"),
    output:
        analysis("false_alarms_{key}"),
    log:
        "results/logs/analysis/false_alarms_{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(60),
    params:
        call="sdcv.analysis.alarms:false_alarms",
        key="{key}",
        seed=settings["seed"],
        trials=settings["alarms"]["trials"],
    script:
        "../scripts/apply.py"
