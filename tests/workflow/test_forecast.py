from studies import Study

from sdcv.pipeline.durations import notice_of


def test_only_long_work_is_announced():
    assert not notice_of(100) and "about 3 hours on 2 cores" in notice_of(10_000, 2)


def test_a_dry_run_says_how_long_the_eta_takes_and_plans_no_pion(tmp_path):
    study, target = Study.fresh(tmp_path), "results/schwinger/L{}_beta4_m0_wilson/estimates/eta.nc"
    shown = study.run("--dry-run", target.format("128x128"), "--config", "default_draws=1000")
    assert "will take about" in shown and "measure_chain" not in shown
    assert "will take" not in study.run("--dry-run", target.format("4x4"))
