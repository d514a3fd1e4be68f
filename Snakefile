from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/chains.smk"
include: "workflow/rules/estimates.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/targets.smk"
include: "workflow/rules/run.smk"


rule all:
    """The paper, the generator variates and the bosonic theories."""
    default_target: True
    input:
        DEFAULT,


follow_sources()


onstart:
    begin_run()


onsuccess:
    end_run(True)


onerror:
    end_run(False)
