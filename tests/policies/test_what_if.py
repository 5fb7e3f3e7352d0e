import numpy as np
import pandas as pd
import pytest
from scipy import stats

import herders
from herders.analysis.differences import transition

TAX = "policy.head_tax.per_animal"


def test_a_variant_that_changes_nothing_differs_by_exactly_zero(cli, tmp_path):
    (tmp_path / "same.toml").write_text("")
    (tmp_path / "free.toml").write_text("[policy.head_tax]\nper_animal = 0")
    found = cli.json(
        "compare", "commons", "--with", "same.toml", "free.toml", "--set", "replicates=9"
    )
    assert list(found["variants"]) == ["same", "free"]
    for metrics in found["variants"].values():
        assert {"density", "profit", "transfers", "present_value", "gini", "collapse"} < {*metrics}
        assert {value for interval in metrics.values() for value in interval.values()} == {0}


@pytest.mark.slow
def test_pairing_at_least_halves_the_interval():
    variants = {"paired": {TAX: 5}, "independent": {TAX: 5, "seed": 2}}
    found = herders.compare("commons", variants)
    paired, independent = (found.variants[name]["profit"] for name in variants)
    assert paired["high"] - paired["low"] <= 0.5 * (independent["high"] - independent["low"])
    profit = found.runs.pivot(index="replicate", columns="variant", values="profit")
    base = profit.drop(columns=list(variants)).iloc[:, 0]
    interval = stats.ttest_rel(profit["paired"], base).confidence_interval()
    assert (paired["low"], paired["high"]) == pytest.approx(interval)


@pytest.mark.slow
def test_ranking_gainers_and_the_gap():
    variants = {
        "aid": {TAX: -100},
        "tax": {TAX: 291.7},
        "rebated": {TAX: 291.7, "policy.head_tax.rebate": True},
    }
    found = herders.compare("commons", variants, {"stochastic": False, "replicates": 1})
    assert found.ranking[-1] == "aid"
    assert found.variants["tax"]["gap_closed"]["difference"] == pytest.approx(1, abs=0.01)
    assert [found.outcomes[name]["share_gaining"] for name in ("tax", "rebated")] == [0, 1]
    assert found.variants["rebated"]["transfers"]["difference"] == pytest.approx(0, abs=1e-6)


@pytest.mark.slow
def test_a_comparison_shows_what_changed_and_what_misleads(tmp_path):
    (tmp_path / "based.toml").write_text('base = "commons"')
    variants = {
        "based": tmp_path / "based.toml",
        "seed": {"seed": 5},
        "premium": {"policy.calf_premium.from_year": 4},
        "patient": {"economy.discount_rate": 0.01},
        "late": {"policy.head_tax.from_year": 2030},
    }
    found = herders.compare("finnmark", variants, {"years": 5, "replicates": 2})
    assert found.changes["based"]["herders.all.strategy"] == "strategic"
    assert found.changes["seed"] == {"seed": 5}
    warned = "\n".join(found.warnings)
    assert "based:" not in warned
    for expected in (
        "seed: It has another seed",
        "patient: It has another discount rate",
        "late: It starts the head tax in 2030, after the years shown. So that does nothing.",
        "premium: It leaves the herds exactly as they were. These herders follow a set rule",
        "premium: Settings change as late as year 4",
    ):
        assert expected in warned


def test_a_policy_that_starts_too_late_gets_a_warning(caplog):
    herders.run("finnmark", {"years": 5, "replicates": 1, "policy.head_tax.from_year": 2030})
    assert "starts the head tax in 2030, after the years shown. So that does nothing" in caplog.text


@pytest.mark.slow
def test_tune_names_no_winner_among_equals():
    small = {"years": 5, "replicates": 1}
    found = herders.tune("finnmark", {TAX: (0, 600)}, small, maximize="profit", generations=1)
    assert "none is best" in found.page().finding


def test_the_worst_year_and_the_payback():
    gain = pd.Series([5.0, -10, -4, 3, 7, 7], index=range(1, 7))
    found = transition(gain, gain)
    assert (found.worst_year, found.payback_year) == (2, 5)
    assert transition(-gain.abs(), -gain.abs()).payback_year is None


def test_metrics_follow_from_the_tables():
    result = herders.run(
        "finnmark", {"herders.all.herd_spread": 0.5, "years": 20, "replicates": 1}, per_herder=True
    )
    years, last = result.years, result.herders.query("year > 15")
    herds = last.groupby("herder")[["calves", "females", "males"]].sum().sum(axis=1).to_numpy()
    assert result.metrics["gini"] == pytest.approx(
        np.abs(herds[:, None] - herds).mean() / herds.mean() / 2
    )
    assert result.metrics["density"] == pytest.approx(years["density"].tail(5).mean())
    assert result.metrics["present_value"] == pytest.approx(
        (years["profit"] / 1.03 ** np.arange(20)).sum()
    )


def test_the_demo_tells_the_whole_story(cli, tmp_path):
    told = cli("demo").stdout
    assert "79.6" in told and "46.8" in told
    page = (tmp_path / "results" / "demo" / "report.html").read_text("utf-8")
    assert all(name in page for name in ("Norway", "Sweden", "Finland", "The lichen is slow"))
    brief = herders.open_results(tmp_path / "results" / "demo" / "brief")
    assert brief.page().finding in " ".join(told.split())


def test_tune_finds_the_corrective_tax_unaided(cli):
    flags = "--set", "herders.all.count=10", "--set", "replicates=40", "--maximize", "present_value"
    found = cli.json("tune", "commons", "--vary", f"{TAX}=0:600", *flags)
    assert 260 < found["best"][TAX] < 305
    assert found["value"] != found["value_in_search"]


@pytest.mark.slow
def test_tune_respects_a_bound_and_resumes(tmp_path):
    def tune(bound, **options):
        changes = {"stochastic": False, "replicates": 1, "years": 40}
        vary = {"policy.calf_premium.per_calf": (100, 1500)}
        return herders.tune(
            "commons", vary, changes, minimize="density", subject_to=bound, **options
        )

    found = tune("transfers<=3000", out=tmp_path)
    assert 2900 < found.to_json()["metrics"]["transfers"] <= 3000
    again = tune("transfers<=3000", out=tmp_path)
    assert again.best == found.best and again.resumed == len(found.runs)
    with pytest.raises(herders.HerdersError, match="no setting tried meets"):
        tune("transfers<=0", generations=2)
