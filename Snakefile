from snakemake.utils import min_version

min_version("9.20")


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/chains.smk"
include: "workflow/rules/estimates.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/calibration.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/targets.smk"


rule all:
    """The paper, the generator variates, the bosonic theories and your own ensembles."""
    default_target: True
    input:
        DEFAULT,


onstart:
    running.begin(workflow, FORECAST, LONGEST_MINUTES)


onsuccess:
    running.end(workflow, plan, HOME, succeeded=True)


onerror:
    running.end(workflow, plan, HOME, succeeded=False)
