import re

from studies import Study

from sdcv.pipeline.durations import notice_of


def test_only_long_work_is_announced():
    assert not notice_of(100) and "about 3 hours on 2 cores" in notice_of(10_000, 2)


def test_a_dry_run_says_how_long_the_eta_takes_and_plans_no_pion(tmp_path):
    study, target = Study.fresh(tmp_path), "results/schwinger/L{}_beta4_m0_wilson/estimates/eta.nc"
    shown = study.run("--dry-run", target.format("128x128"), "--config", "default_draws=1000")
    assert "will take about" in shown and "measure_chain" not in shown
    assert "will take" not in study.run("--dry-run", target.format("4x4"))


def test_a_dry_run_for_a_cluster_shows_the_parts_the_cap_and_any_refusal(fresh):
    target = "results/ensembles/L64x64_gsq0.1_m1/estimates/generator.nc"
    settings = ["--config", "longest_job_hours=0.1", "default_draws=5000", "--quiet", "host"]
    said = fresh.run(target, "--dry-run", "--profile", "profiles/slurm", *settings)
    assert "rule sample_part" in said and max(map(int, re.findall(r"runtime=(\d+)", said))) == 6
    assert re.search("would be refused, since the job (measure|generator)_chain", said)
