import pytest

from herders.abm.scenario.loading import load_scenario
from herders.analysis.optimal import ipopt
from herders.analysis.optimal.best_reply import check, verify
from herders.analysis.theory.equilibria import solve
from herders.experiments.jobs.equilibrium import best_reply_blocks
from herders.experiments.reports.page import Text
from herders.inputs.errors import HerdersError

pytestmark = pytest.mark.slow


def checks(changes):
    scenario = load_scenario("commons", changes)
    return verify(scenario, solve(scenario))


@pytest.mark.parametrize("count", [2, 5, 20])
def test_nobody_gains_by_leaving_nash_and_everybody_by_leaving_cooperation(count):
    found = checks({"herders.all.count": count})
    assert found["nash"]["gain"] < 1e-4
    assert found["nash"]["best_herd"] == pytest.approx(found["nash"]["herd"], rel=1e-4)
    assert found["cooperative"]["gain"] > 0.05
    assert found["cooperative"]["best_herd"] > 1.2 * found["cooperative"]["herd"]
    (table,) = best_reply_blocks(found)
    assert [row[-1] for row in table.rows] == ["stays", "leaves"]


@pytest.mark.parametrize(
    "changes",
    [
        {"herders.all.count": 10, "herders.all.sympathy": 0.5},
        {"herders.all.count": 5, "herders.all.status_value": 60},
        {
            "policy.calf_premium": {},
            "policy.production_premium": {},
            "policy.head_tax.per_animal": 100,
        },
        {"policy.compensation.share_of_deaths": 0.2},
        {"policy.herd_cap.density": 60},
        {"herders.proud": {"count": 3, "status_value": 20}},
        {"herders.all.count": 2, "herders.steady.strategy": "fixed"},
        {"policy.herd_cap.animals": 7000},
        {"lichen": {}},
        {"lichen": {}, "herders.all.count": 5, "economy.cost_curvature": 2},
        {"lichen": {}, "policy.herd_cap.animals": 7000, "policy.winter_tax.per_animal": 20},
        {"lichen": {}, "herders.proud": {"count": 3, "status_value": 20}},
        {"lichen": {}, "herders.all.count": 2, "herders.steady.strategy": "fixed"},
    ],
    ids=str,
)
def test_the_equilibrium_holds_with_motives_policies_and_unlike_groups(changes):
    scenario = load_scenario("commons", changes)
    nash = check(solve(scenario), "nash")
    assert nash["gain"] < 1e-4
    assert nash["best_herd"] == pytest.approx(nash["herd"], rel=1e-4)


def test_the_corrective_tax_removes_the_gain_from_leaving_cooperation():
    tax = solve(load_scenario("commons")).corrective_tax
    assert checks({"policy.head_tax.per_animal": tax})["cooperative"]["gain"] < 1e-4


def test_with_lichen_it_takes_both_corrective_taxes():
    theory = solve(load_scenario("lichen"))
    head = {"policy.head_tax.per_animal": theory.corrective_tax}
    both = head | {"policy.winter_tax.per_animal": theory.corrective_winter_tax}
    alone, together = (
        check(solve(load_scenario("lichen", x)), "cooperative") for x in (head, both)
    )
    assert together["gain"] < 1e-4 < 0.01 < alone["gain"]


@pytest.mark.parametrize("preset", ["commons", "lichen"])
def test_a_wrong_equilibrium_is_found_out(preset):
    scenario = load_scenario(preset, {"herders.all.count": 5})
    solved = solve(scenario)
    solved.nash = solve(scenario.changed({"herders.all.count": 6})).nash
    found = verify(scenario, solved)
    assert found["nash"]["gain"] > 1e-3
    assert any("no equilibrium" in b.text for b in best_reply_blocks(found) if isinstance(b, Text))


@pytest.mark.parametrize(
    ("changes", "state", "reason"),
    [
        ({"predators.pressure": 4}, "nash", "nobody keeps"),
        ({"policy.herd_cap.density": 30}, "cooperative", "limit"),
        ({"policy.herd_cap.animals": 5000}, "cooperative", "limit"),
        ({"lichen": {}, "herders.all.sympathy": 0.5}, "nash", "sympathy"),
    ],
)
def test_a_state_that_cannot_be_checked_says_why(changes, state, reason):
    found = checks(changes)
    assert found[state]["gain"] is None
    assert any(reason in b.text for b in best_reply_blocks(found) if isinstance(b, Text))


def test_a_failed_solve_gives_no_gain(monkeypatch):
    monkeypatch.setattr(ipopt, "MAX_ITERATIONS", 1)
    with pytest.raises(HerdersError, match="did not converge"):
        checks({})
