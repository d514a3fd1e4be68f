import logging
import time

from snakemake.logging import logger

from sdcv.storage.manifest import write_manifest
from sdcv.study import running, server
from sdcv.study.cluster import choose_status_command
from sdcv.study.requests import folder_of

FEWEST_SERVED = 6  # fewer jobs start sooner without the server
PLANNED, SHOWN = [], workflow.output_settings

if workflow.is_main_process and not (SHOWN.dryrun or SHOWN.verbose or SHOWN.printshellcmds):
    for handler in logger.handlers:
        if not isinstance(handler, logging.FileHandler):
            handler.addFilter(running.Progress())


def begin_run():
    jobs = list(workflow.dag.needrun_jobs())
    PLANNED.extend(jobs)
    with plainly():
        choose_status_command(workflow.executor_settings)
    running.STARTED.append(time.time() - 1)
    if (
        workflow.local_exec
        and len(jobs) >= FEWEST_SERVED
        and not workflow.deployment_settings.deployment_method
    ):
        calls = {job.params.get("call") for job in jobs} - {None}
        server.start(JOB_VARIABLES, sorted({name.split(":")[0] for name in calls}))
        if not SHOWN.quiet:
            running.prepare_summary()


def end_run(succeeded):
    if not running.STARTED:
        return
    with plainly():
        write_manifest(Path("results"), HOME, settings, running.STARTED[0])
        if succeeded and not SHOWN.quiet:
            touched = {job.wildcards.key for job in PLANNED if "family" in job.wildcards.keys()}
            wanted = dict.fromkeys(
                [
                    *plan.extra,
                    *REGIMES.values(),
                    *plan.schwinger,
                    *plan.scalar[-1:],
                    *sorted(touched),
                ]
            )
            folders = [folder_of(plan[key].theory) for key in wanted if key in touched]
            made = [str(path) for job in workflow.dag.jobs for path in job.output]
            print(
                "",
                *running.summary(folders, made, min(12, max(4, len(plan.extra) + 2))),
                sep="\n",
                file=sys.stderr,
            )
