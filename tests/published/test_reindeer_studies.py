"""The two reindeer papers' tables and findings."""

import pytest

from herders.abm.scenario.loading import load_scenario
from herders.analysis.theory.equilibria import solve
from herders.experiments.jobs.reproduce import reproduce
from herders.experiments.jobs.studies.reindeer import PREDATION


@pytest.fixture(scope="module")
def found():
    return reproduce(["commons", "optimal"])


def published_curve(found, study):
    return found.table(study, "curves").query("shift == 'published'").set_index("pressure")


@pytest.mark.slow
def test_every_cell_holds_in_each_way_of_computing_it(found):
    held = found.cells[found.cells["ok"].notna()]
    assert held["ok"].all()
    assert held.groupby(["study", "variant"]).size().to_dict() == {
        ("commons", "agents"): 90,
        ("commons", "solver"): 92,
        ("optimal", "path"): 66,
        ("optimal", "solver"): 66,
    }


@pytest.mark.slow
def test_a_number_that_is_computed_in_two_ways_counts_once(found):
    assert found.numbers.groupby(["study", "verdict"]).size().to_dict() == {
        ("commons", "not reproduced"): 3,
        ("commons", "reproduced"): 90,
        ("optimal", "reproduced"): 66,
    }
    assert "156 reproduced, 3 not reproduced (3 in commons)" in found.page().finding


@pytest.mark.slow
def test_the_three_claims_that_do_not_reproduce_have_the_independent_values(found):
    excused = found.cells[found.cells["ok"].isna()]
    assert excused["computed"].tolist() == pytest.approx([227, 23.0, 1.343], rel=2e-3)


@pytest.mark.slow
def test_at_fixed_rates_predators_raise_profit_until_they_wipe_out_the_herd(found):
    curve = published_curve(found, "commons")
    assert curve["profit"].idxmax() == pytest.approx(1.49, abs=0.025)
    assert curve["profit"][:1.45].is_monotonic_increasing
    assert curve["density"][2.325] > 0 == curve["density"][2.35]


@pytest.mark.slow
def test_adult_losses_fall_with_predation_and_calf_losses_peak(found):
    curve = published_curve(found, "commons")
    assert curve["females_lost"].is_monotonic_decreasing
    assert curve["males_lost"].is_monotonic_decreasing
    assert curve["calves_lost"].idxmax() == pytest.approx(1.4, abs=0.05)


@pytest.mark.parametrize(
    ("factor", "profits"), [(0.9, (2994, 4096, 4300)), (1.1, (5457, 6379, 6471))]
)
def test_more_slaughter_than_finnmarks_raises_profit(factor, profits):
    rates = {
        "herders.all.rates": {"calf": 0.2 * factor, "female": 0.05 * factor, "male": 0.21 * factor}
    }
    ours = [solve(load_scenario("finnmark", rates | c)).fixed.profit for c in PREDATION.values()]
    assert ours == pytest.approx(profits, rel=0.002)


@pytest.mark.slow
def test_agents_reach_one_steady_state_from_a_small_and_from_a_large_herd(found):
    last = found.table("commons", "paths").query("year == 60")
    assert last["density"].tolist() == pytest.approx([84.1, 84.1, 70.4, 70.4, 65.7, 65.7], abs=0.15)


@pytest.mark.slow
def test_predators_always_cost_one_owner_money(found):
    assert (published_curve(found, "optimal")["profit"].diff().dropna() < 0).all()


@pytest.mark.slow
def test_high_predation_moves_the_slaughter_from_females_to_calves(found):
    middle = found.table("optimal", "paths").query("year == 75").set_index("predation")
    assert middle["calf_rate"]["baseline"] < 1e-6 < middle["female_rate"]["baseline"]
    assert middle["female_rate"]["high"] < 1e-6 < middle["calf_rate"]["high"]


@pytest.mark.parametrize(
    ("parameter", "sign"),
    [
        ("biology.fertility_exponent", -1),
        ("biology.survival_exponent.calf", -1),
        ("pasture.steepness", 1),
        ("economy.meat_price", 1),
    ],
)
@pytest.mark.slow
def test_each_parameter_moves_one_owners_profit_most_without_predators(found, parameter, sign):
    curves = found.table("optimal", "curves").query("shift == 'higher' and parameter == @parameter")
    effect = (
        sign
        * (
            curves.set_index("pressure")["profit"] - published_curve(found, "optimal")["profit"]
        ).dropna()
    )
    assert (effect > 0).all()
    assert effect.idxmax() == 0


@pytest.mark.slow
def test_every_figure_is_drawn_with_units_on_its_axes(found):
    drawn = found.page().charts
    assert len(drawn) == 6
    for chart in drawn:
        first = chart.draw().axes[0]
        assert first.lines
        assert first.get_ylabel().endswith(")")
