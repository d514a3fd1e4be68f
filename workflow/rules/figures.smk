PAPER_MASSES = analyses("masses_weak_perturbative", "masses_strong_scan")
GENERATOR_MASSES = analyses("masses_weak_generator", "masses_strong_generator")
COMPARISONS = analyses("methods_weak", "methods_strong")
COVERAGES = analyses(*(f"coverage_{key}" for key in plan.exact))

# name: (section of the report, function in sdcv.figures, its data)
FIGURES = {
    "coupling": ("Paper", "paper:coupling", analysis("coupling")),
    "perturbative": ("Paper", "paper:correlator", analysis("perturbative")),
    "fit": ("Paper", "paper:fit", analysis("fit")),
    "strong": ("Paper", "paper:correlator", analysis("strong")),
    "masses": ("Paper", "masses:with_meson", PAPER_MASSES),
    "gain_tau": ("Generator", "gains:against_tau", COMPARISONS),
    "gain_coupling": ("Generator", "gains:against_coupling", analysis("gain_coupling")),
    "effective_mass": ("Generator", "masses:fermion", GENERATOR_MASSES),
    "learning": ("Generator", "gains:against_draws", analysis("learning")),
    "virial": ("Bosonic", "virial:virial", analysis("virial")),
    "scalar": ("Bosonic", "gains:against_quartic", analysis("scalar")),
    "coverage": ("On request", "coverage:coverage", COVERAGES),
    "scaling": ("On request", "gains:against_volume", analysis("scaling")),
    "benchmark": ("On request", "benchmark:growth", analysis("growth")),
}

for name, (section, call, data) in FIGURES.items():

    rule:
        name:
            f"plot_{name}"
        input:
            **{"analyses" if isinstance(data, list) else "analysis": data},
            code=code_of(f"sdcv.figures.{call}", "images"),
        output:
            f"results/figures/{name}.pdf",
            report(
                f"results/figures/{name}.png",
                caption=f"../report/{name}.rst",
                category=section,
                labels={"result": f"Figure: {name}"},
            ),
        log:
            f"results/logs/figures/{name}.log",
        group:
            "summary"
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=doubling(500),
            runtime=doubling(2),
        params:
            call=f"sdcv.figures.{call}",
        script:
            "../scripts/apply.py"
