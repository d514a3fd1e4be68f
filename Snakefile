from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/ensembles.smk"
include: "workflow/rules/measurement.smk"
include: "workflow/rules/estimates.smk"
include: "workflow/rules/bosonic.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/calibration.smk"
include: "workflow/rules/benchmark.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/targets.smk"


rule all:
    """The paper, the generator variates and the bosonic theories."""
    default_target: True
    input:
        DEFAULT,


onsuccess:
    record_run()


onerror:
    record_run()
