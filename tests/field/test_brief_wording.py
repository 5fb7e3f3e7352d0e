"""A brief's sentences, from facts that are made up here. Nothing is simulated."""

from dataclasses import replace

import numpy as np
import pytest

import herders
from herders.analysis.break_even import BreakEven, break_even
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.plots.comparison import colour
from herders.experiments.cli.output import print_table
from herders.experiments.jobs.brief import land_findings
from herders.experiments.jobs.brief.district import is_made_up, mixed_prices
from herders.experiments.jobs.brief.facts import Effect, Facts, Option, Settling, Story
from herders.experiments.jobs.brief.land_findings import Cost, LandFacts
from herders.experiments.jobs.brief.menu import offered
from herders.experiments.jobs.brief.page import cell, options_table, payers_table, say


def effect(mean, spread=0.5):
    size = abs(mean)
    return Effect(
        mean, mean - size / 10, mean + size / 10, mean - spread * size, mean + spread * size
    )


def option(letter, value, wins, futures=400, **more):
    spread = 0.5 if wins in (0, futures) else 3
    return Option(
        letter,
        letter,
        f"rule {letter}",
        effect(value, spread),
        wins,
        futures - wins,
        futures,
        **more,
    )


def facts(*options, **more):
    return Facts(options, range(2014, 2034), 11_477, 12_000, (27e6, 120e6), 0.03, 28, **more)


GAMBLE = option("A", 0.9e6, 222, count=effect(-3200))
SAFE = option("B", 0.75e6, 284, count=effect(-710), herders=effect(-1.6e6), state=effect(-1.7e6))


def test_the_headline_and_the_paragraphs_are_of_one_option_and_say_who_pays():
    told = facts(GAMBLE, SAFE)
    headline = say.headline(told)
    assert headline.startswith("Option B (rule B) probably helps.")
    assert (
        "750,000 NOK in all" in headline and "costs the herders 1.6 million NOK a year" in headline
    )
    assert "Option A (rule A) has the highest average, but it is a gamble" in headline
    assert "Under option B there are then 710 fewer reindeer" in say.herd(told)


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ([option("A", 2e6, 400), option("B", 1e6, 400)], "Option A (rule A) helps most."),
        ([option("A", 2e6, 230)], "Option A (rule A) cannot be told apart"),
        ([option("A", 2e6, 230), option("B", -1e6, 0)], "No option is clearly better"),
        ([option("A", -1e6, 190), option("B", -2e6, 180)], "No option is better on average"),
        ([option("A", -1e6, 0), option("B", -2e6, 0)], "No option helps. Even the best, option A"),
        (
            [option("A", 1e6, 400, ends_herding=True)],
            "Option A (rule A) would put an end to herding.",
        ),
        ([replace(option("A", -2e5, 15), losses=60)], "Option A (rule A) seldom matters."),
        ([replace(option("A", -2e5, 15), losses=150)], "Option A (rule A) is rarely a gain."),
        ([replace(option("A", 2e5, 150), losses=15)], "Option A (rule A) is rarely a loss."),
        ([replace(option("A", 0, 0), losses=0)], "Option A (rule A) leaves what"),
    ],
)
def test_each_kind_of_finding(options, start):
    headline = say.headline(facts(*options))
    assert headline.startswith(start) and " ." not in headline and "  " not in headline


def test_a_loss_that_outlasts_the_years_shown_is_in_the_headline():
    told = facts(replace(SAFE, herders_in_all=effect(-254e6)))
    assert "Over all years to come, the herders lose 250 million NOK." in say.headline(told)


def test_thirty_futures_are_never_told_as_a_hundred():
    told = facts(option("A", 2e6, 29, futures=30))
    assert "in 29 of 30 simulated futures" in say.headline(told)
    assert "Wins, of 30" in options_table(told).header


def test_a_model_out_of_its_depth_gives_no_verdict_and_says_why_first():
    told = facts(option("A", 2e6, 400), out_of_depth=["Almost nothing is slaughtered."])
    assert told.verdicts == {"A": None} and options_table(told).rows[0][1] == "none"
    assert say.headline(told).startswith("This brief gives no verdict")
    assert "Almost nothing" in say.headline(told) and "helps" not in say.headline(told)
    assert "owned reindeer" in say.left_out([])


def test_what_could_mislead_comes_before_the_finding():
    told = facts(option("A", 2e6, 400, misleading=["fixes the capacity."]))
    assert say.headline(told).startswith("Take care: option A fixes the capacity. Option A")


def test_a_gain_is_split_into_sell_off_meat_and_costs():
    told = facts(option("A", 3.7e6, 230), story=Story(sales=-5.4e6, sold_off=2.8e6))
    assert say.money(told) == (
        "On average, option A changes the value by +2.8 million NOK from animals sold off as the "
        "herd shrinks, −8.2 million NOK from lower meat sales otherwise, and +9.1 million NOK from "
        "lower costs."
    )


def test_what_would_settle_it():
    found = BreakEven("calf_weight_per_tenth_fewer", 0.5, 0.2, 0.9, 0.8, 0.2)
    told = say.settle(
        facts(GAMBLE, settling=Settling(6e6, GAMBLE, found, [("lichen.effect", "low", None, "A")]))
    )
    assert "a tenth fewer reindeer makes calves more than about 0.5 kg heavier" in told
    assert "records allow 0.2 to 0.9 kg" in told and "worth about 6 million NOK in all" in told
    assert "If the lichen matters little, today's rules do better than option A." in told
    assert "Neither divides" in say.settle(facts(GAMBLE))


def test_a_break_even_is_found_where_there_is_one_and_seldom_in_noise():
    rng = np.random.default_rng(0)
    values = rng.uniform(0, 1, 100)[rng.integers(100, size=400)]
    found = break_even("x", values, values - 0.4 + rng.normal(0, 0.2, 400))
    assert found.value == pytest.approx(0.4, abs=0.06) and found.below < 0.3 < 0.7 < found.above
    assert break_even("x", values, values + 1) is None
    shared = (rng.normal(size=100)[np.unique(values, return_inverse=True)[1]] for _ in range(60))
    assert sum(break_even("x", values, noise) is not None for noise in shared) <= 1


def test_the_tables_fit_a_terminal_of_80_columns(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    wide = {"count": effect(-11_000, 3), "meat": effect(-110_000, 3), "herders": effect(-1.6e6, 3)}
    own = replace(option("A", -3.9e7, 51, **wide), label="a premium of 650 NOK a calf slaughtered")
    print_table(options_table(facts(own)))
    print_table(payers_table(facts(own), {"small": 200, "middle": 370, "large": 710}))
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 80 and "A: Premium of 650 NOK a calf slaughtered" in lines
    assert any("probably harms" in line and "−110,000?" in line for line in lines)


def test_lost_land_is_told_as_a_range_with_what_it_leaves_out():
    keep = [Cost(lump, lump / 17, 0, 0, 0, False, 0, 0, 0) for lump in (2e6, 5e6, 9e6, 17e6)]
    costs = dict.fromkeys(land_findings.WAYS, keep)
    told = LandFacts(
        0.15, 0, 25, costs, [None] * 4, [0] * 4, 2025, range(2040, 2045), 5966, 0.03, 1350, 200
    )
    headline = land_findings.say.headline(told)
    assert (
        "15% of the winter land for 25 years is expected to cost them between 2 and 17 million NOK"
        in headline
    )
    assert "right to a culture" in land_findings.say.not_counted(told)
    assert "feed" not in land_findings.say.headline(replace(told, winter=0, summer=0.1))


@pytest.mark.parametrize(
    ("mean", "p10", "p90", "shown"),
    [(-20, -50, 0, "−20"), (-20, -50, 5, "−20?"), (20, 0, 50, "+20"), (-20, 1, 5, "−20?")],
)
def test_a_question_mark_means_that_over_a_tenth_go_the_other_way(mean, p10, p90, shown):
    assert cell(Effect(mean, mean - 1, mean + 1, p10, p90)) == shown


def test_a_break_even_of_another_option_does_not_pass_for_the_leaders():
    found = BreakEven("economy.cost_per_animal", 76, 60, 140, 0.8, 0.36)
    for own, told in ((GAMBLE, True), (SAFE, False)):
        words = say.settle(facts(GAMBLE, SAFE, settling=Settling(4e6, own, found)))
        assert words.startswith("For option B, neither") == told


def test_the_longest_menu_has_a_colour_for_each_option():
    in_force = herders.load_scenario("norway_cap", {"policy.head_tax.per_animal": -172}).policy
    options = range(len(offered(in_force)) + 1)
    assert len({colour(point) for point in options}) == len(options)


def test_aid_is_not_called_a_tax_among_the_prices():
    told = mixed_prices(herders.load_scenario("finland"), [])
    assert "the aid for each reindeer is at its 2018 rate" in told


def test_only_the_examples_own_counts_are_called_made_up():
    example = herders.read_field_table(EXAMPLE_TABLE)
    some, others = example.data.tail(9), example.data.assign(year=example.data["year"] + 1)
    assert [is_made_up(replace(example, data=own)) for own in (some, others)] == [True, False]
