import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from herders.analysis.hunting.moose import growth, rules
from herders.analysis.hunting.moose.settings import MooseSettings
from herders.experiments.jobs.moose import moose
from herders.experiments.jobs.reproduce import reproduce
from herders.experiments.reports.page import Text

SATURATING = {"functional_response": 0.5, "predation": 3.0}


def warnings(found):
    return [b.text for b in found.page().blocks if isinstance(b, Text) and b.warning]


def test_every_published_cell_holds_and_the_two_misprints_are_excused():
    cells = reproduce("moose").cells
    assert cells["ok"].sum() == 54
    assert cells["ok"].all()
    excused = cells[cells["ok"].isna()]
    assert excused["computed"].round().tolist() == [22, 2659]
    assert excused["note"].str.contains("misprint").all()


def test_wolves_raise_profit_under_a_quota_and_under_no_other_rule():
    cost = moose().rules["wolf_cost"]
    assert cost["quota"] < 0
    assert (cost.drop("quota") > 0).all()


@pytest.mark.parametrize("discount_rate", [0.0, 0.05, 0.2])
def test_the_best_stock_is_the_closed_form_when_kills_are_proportional(discount_rate):
    found = moose(changes={"discount_rate": discount_rate, "traffic_damage": 400}).rules
    for rule, damage in (("most_profit", 300), ("planner", 700)):
        exact = 3500 / 2 * (1 - (0.05 + discount_rate + damage / 8000) / 0.47)
        assert found.loc[rule, "stock"] == pytest.approx(exact)


@pytest.mark.parametrize("changes", [{}, SATURATING, {"initial_stock": 3400.0}])
@pytest.mark.parametrize("rule", rules.RULES)
def test_each_path_settles_at_its_steady_state(rule, changes):
    values = MooseSettings(years=600, harvest_share=0.2, discount_rate=0.04, **changes)
    last, state = rules.path(values, rule).iloc[-1], rules.steady_state(values, rule)
    assert not state.collapse
    for name in ("stock", "harvest", "kills", "profit", "surplus"):
        assert last[name] == pytest.approx(getattr(state, name), rel=1e-6)


@pytest.mark.parametrize("start", [500.0, 3000.0])
@pytest.mark.slow
def test_a_general_optimiser_finds_the_same_best_path(start):
    values = MooseSettings(discount_rate=0.1, initial_stock=start, years=30, **SATURATING)

    def stocks(shares):
        path, harvests = [start], []
        for share in shares:
            left = max(path[-1] + growth.net_growth(values, path[-1]), 0.0)
            harvests.append(share * left)
            path.append(left - harvests[-1])
        return np.array(path[:-1]), np.array(harvests)

    def loss(shares):
        stock, harvest = stocks(shares)
        return -((8000 * harvest - 300 * stock) @ 1.1 ** -np.arange(30.0)) / 1e6

    best = minimize(loss, np.full(30, 0.1), bounds=[(0, 0.7)] * 30, tol=1e-13)
    ours = rules.path(values, "most_profit")["stock"]
    assert ours[:15].tolist() == pytest.approx(stocks(best.x)[0][:15], rel=2e-3)


def test_a_quota_that_cannot_be_sustained_is_a_collapse():
    most = (0.47 - 0.05) ** 2 * 3500 / (4 * 0.47)
    assert not moose(changes={"quota": most - 0.01}).rules.loc["quota", "collapse"]
    found = moose(changes={"quota": most + 50})
    quota = found.to_json()["rules"]["quota"]
    assert (quota["collapse"], quota["stock"], quota["harvest"], quota["profit"]) == (True, 0, 0, 0)
    path = found.years.query("rule == 'quota'").set_index("year")["stock"]
    assert path[quota["collapse_year"]] == 0 < path[quota["collapse_year"] - 1]
    (warning,) = warnings(found)
    assert "collapses" in warning
    assert f"{most:.1f}" in warning


def test_a_start_below_the_tipping_stock_collapses_although_the_quota_is_sustainable():
    tipping = moose().rules.loc["quota", "tipping_stock"]
    assert tipping == pytest.approx(200 * 3500 / 0.47 / 2541.65, rel=1e-4)  # the roots' product
    assert not warnings(moose(changes={"initial_stock": tipping + 1}))
    (warning,) = warnings(moose(changes={"initial_stock": tipping - 1}))
    assert "needs over 586 moose" in warning


def test_a_threshold_that_the_stock_cannot_reach_leaves_it_unhunted():
    state = rules.steady_state(MooseSettings(threshold=3400), "threshold")
    assert (state.stock, state.harvest) == (pytest.approx(3500 * (1 - 0.05 / 0.47)), 0)


def test_a_local_optimum_that_does_not_pay_its_interest_is_shot_out():
    values = MooseSettings(discount_rate=0.22, **SATURATING)
    assert growth.stock_with_slope(values, 0.22 + 300 / 8000) > 0
    assert not rules.steady_state(values, "most_profit").collapse
    impatient = values.model_copy(update={"discount_rate": 0.25})
    assert growth.stock_with_slope(impatient, 0.25 + 300 / 8000) > 0
    assert rules.steady_state(impatient, "most_profit").collapse
    assert rules.path(impatient, "most_profit")["stock"][1] == 0


@settings(max_examples=60)
@given(st.floats(0.05, 1.9), st.floats(0, 20), st.floats(0.05, 1), st.floats(0, 1e4))
@pytest.mark.slow
def test_no_stock_or_harvest_is_negative_and_every_moose_is_accounted_for(r, pack, beta, start):
    values = MooseSettings(
        growth_rate=r, predation=pack, functional_response=beta, initial_stock=start, years=15
    )
    for rule in rules.RULES:
        path = rules.path(values, rule)
        assert (path[["stock", "harvest", "kills"]] >= 0).all(axis=None)
        grown = (path["stock"] + growth.natural_growth(values, path["stock"])).clip(lower=0)
        left = grown - path["kills"] - path["harvest"]
        assert left[:-1].tolist() == pytest.approx(path["stock"][1:].tolist(), abs=1e-9)


def test_the_break_even_value_rises_with_the_price_and_falls_with_traffic_damage():
    curves = reproduce("moose").table("moose", "break_even").query("predation > 0")
    value = curves.pivot(index="predation", columns="prices", values="break_even_value")
    assert (value["Licence 12,000 NOK"] > value["Base values"]).all()
    assert (value["Traffic damage 1,500 NOK"] < value["Base values"]).all()
