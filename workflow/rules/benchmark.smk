rule time_draws:
    """CPU time of one draw, for each method."""
    input:
        code=sources("sdcv.benchmarks.costs"),
    output:
        analysis("costs_{key}"),
    log:
        "results/logs/analysis/costs_{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("variates"),
        runtime=minutes("variates"),
    params:
        call="sdcv.benchmarks.costs:costs",
        key="{key}",
        seed=settings["seed"],
    script:
        "../scripts/apply.py"


rule time_kernels:
    """Each kernel beside a dense baseline. It follows time_growth, so as to run alone."""
    input:
        check=analysis("growth"),
        code=sources("sdcv.benchmarks.kernels"),
    output:
        table_files("benchmark"),
    log:
        "results/logs/benchmark.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        call="sdcv.benchmarks.kernels:kernels",
        seed=settings["seed"],
    script:
        "../scripts/apply.py"


rule time_growth:
    """Time and memory against the extent."""
    input:
        code=sources("sdcv.benchmarks.growth"),
    output:
        analysis("growth"),
    log:
        "results/logs/analysis/growth.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=doubling(3000),
        runtime=doubling(20),
    params:
        call="sdcv.benchmarks.growth:growth",
        extents=settings["benchmark"]["extents"],
        seed=settings["seed"],
    script:
        "../scripts/apply.py"
