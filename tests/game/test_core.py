"""The game without pages: previews, replays and scores."""

import json

import numpy as np
import pytest

import herders
from herders.abm.policies import POLICIES
from herders.abm.scenario.loading import scenario_from_text
from herders.analysis.optimal.stand_ins import stand_ins
from herders.experiments.game.core import Game
from herders.experiments.game.lessons import lessons, rules, saved_game
from herders.experiments.game.replays import Swap, references, replay

USUAL, NONE, EVERYTHING = (0.2, 0.05, 0.2), (0, 0, 0), (1, 1, 0.7)
CALM = {
    "stochastic": False,
    "years": 6,
    "herders.all": {"count": 4, "herd_spread": 0.4},
    "weather.icing_probability": 0.2,
    "events": [{"year": 3, "icing": True}],
}
# Each built-in policy, with keys that make it bite.
BITING = {
    "herd_cap": [{"cut": "largest_first"}, {"animals": 7000.0, "obeyed": 0.5, "phase_years": 2}],
    "trial_cap": [{"animals": 8000.0, "trial_years": 3, "keep_if_weight": 30.0}],
    "weight_norm": [{"norm": 20.0, "review_years": 1, "obeyed": 0.75}],
    "head_tax": [{"per_animal": 200, "rebate": True}],
    "compensation": [{"share_of_deaths": 0.3}],
    "predator_payment": [{}, {"split": "herd_size"}],
    "predator_control": [{"eagle": 0.3}],
    "predator_quota": [{"goal": 2.0}],
    "land_loss": [{"summer": 0.1, "winter": 0.2, "from_year": 2}],
    "feeding": [{"share": 0.1, "ice_share": 0.4, "state_share": 0.5}],
}
RULES = [
    {"agreement": {"fine": 900, "initial_keepers": 0.5}, "network.kind": "siidas"},
    *({f"policy.{name}": keys} for name in POLICIES.classes for keys in BITING.get(name, [{}])),
]


def under(rule, **more):
    nature = {"predators.lynx.population": {}, "monitoring.count_bias": 0.1}
    return herders.load_scenario("lichen", CALM | nature | rule | more)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: next(iter(rule)))
def test_without_chance_the_preview_is_what_happens(rule):
    game, luck = Game(under(rule)), np.random.default_rng(0)
    assert game.rules(2)
    while not game.over:
        turn = {row: (luck.random(3) * [0.5, 0.1, 1]).tolist() for row in range(3)}
        previews = {row: game.preview(row, rates) for row, rates in turn.items()}
        game.play(turn)
        for row, told in previews.items():
            was = {name: values[-1, row] for name, values in game.ledger.items()}
            herd, taken, died, killed = (
                np.array([was[f"{kind}{flow}"] for kind in ("calves", "females", "males")])
                for flow in ("", "_slaughtered", "_died", "_killed")
            )
            chosen = np.minimum(turn[row], [1, 1, 0.7]) * herd
            assert told.slaughtered == tuple(taken) and told.forced == tuple(taken - chosen)
            assert (told.died, told.killed) == pytest.approx((died.sum(), killed.sum()), rel=1e-12)
            assert (told.females, told.males) == (was["next_females"], was["next_males"])
            assert (told.sales, told.costs) == (was["revenue"], was["cost"])
            for name in ("transfers", "fines_paid", "fines_received", "income"):
                assert getattr(told, name) == was[name]


def test_a_cap_shows_in_the_preview_of_rates_of_zero():
    game = Game(herders.load_scenario("commons", {"policy.herd_cap": {}}))
    told = game.preview(0, NONE)
    assert sum(told.forced) == sum(told.slaughtered) > 300
    assert told.income == told.sales - told.costs < told.sales
    assert list(game.limits(0)) == ["summer"]


def test_a_lone_owner_is_told_next_years_lichen():
    game = Game(lessons()["lichen"].scenario(1))
    for rates in (NONE, (0.6, 0.5, 0.7)):
        told = game.preview(0, rates).next_lichen
        game.play({0: rates})
        assert told == pytest.approx(game.autumn.lichen.item(), rel=1e-12)
    assert Game(under({})).preview(0, USUAL).next_lichen is None


def test_the_voted_cap_does_what_its_ballot_says():
    scenario = lessons()["commons"].scenario(4).changed(rules()["cap"].set | {"stochastic": False})
    for density in (40, 70):
        game = Game(
            scenario.changed({"pasture.initial_density": density, "herders.all.herd_spread": 0.5})
        )
        herds = game.model.animals[:, 0]
        growth = np.array([game.limits(row)["summer"] for row in range(4)]) / herds
        if density < 47:
            assert growth.min() == pytest.approx(growth.max()) and growth.min() > 1
        else:
            assert growth.max() <= 1 and growth[herds.argmax()] == growth.min() < growth.max()


def test_next_years_fine_is_foretold():
    game = Game(herders.load_scenario("cooperative", {"stochastic": False}))
    told = game.preview(0, NONE)
    game.play({0: NONE})
    assert told.next_quota == game.model.quota < told.females
    assert told.next_fine == pytest.approx(game.preview(0, NONE).fines_paid, rel=0.01)


def test_previews_change_nothing_and_give_no_luck_away():
    stormy = {"years": 4, "weather": {"icing_probability": 0.5, "winter_variation": 1.0}}
    looked, blind = (Game(herders.load_scenario("lichen", stormy)) for _ in range(2))
    for _ in range(4):
        told = looked.preview(0, USUAL)
        spared = np.array(looked.herd(0)) - told.slaughtered
        assert told.died == pytest.approx(spared @ (1 - np.ravel(looked.autumn.survival)))
        looked.play({0: USUAL})
        blind.play({0: USUAL})
    assert np.array_equal(looked.ledger["income"], blind.ledger["income"])


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("cooperative", {"network.kind": "siidas", "policy.weight_norm.review_years": 1}),
        ("fresh", {"first_year": 2020, "uncertain.economy.meat_price": {"low": 40, "high": 70}}),
        ("finnmark", {"events": [{"year": 2, "icing": True}], "biology.max_male_slaughter": 0.3}),
    ],
)
def test_a_saved_game_replays_and_goes_on(simulate, name, changes):
    turns = [{0: USUAL, 3: NONE}, {}, {3: EVERYTHING}]
    game = Game(herders.load_scenario(name, changes | {"years": 5}), turns)
    saved = scenario_from_text(game.scenario_file(), "game.toml")
    assert np.array_equal(simulate(saved, per_herder=True)["income"][..., 0], game.ledger["income"])
    assert np.array_equal(Game(*saved_game(saved)).ledger["income"], game.ledger["income"])
    assert herders.solve(saved).to_json()["predicted"] is None
    kinds = stand_ins(game.scenario)
    again = replay(game.scenario, turns, kinds, [Swap(kind, [3]) for kind in kinds])
    assert np.array_equal(
        again.model.history.herder_columns()["income"][..., 0], game.ledger["income"]
    )


def test_a_game_saved_by_release_0_2_replays_and_goes_on(root):
    file = root / "tests/fixtures/games/game-0.2.0.toml"
    income = pytest.approx(json.loads(file.with_suffix(".json").read_text())["income"], rel=1e-12)
    accounts = herders.run(file, per_herder=True).herders
    assert accounts.query("herder == 20")["income"].tolist() == income
    assert Game(*saved_game(herders.load_scenario(file))).ledger["income"][:, 19].tolist() == income


@pytest.mark.parametrize(
    ("choices", "problem"),
    [
        ({"0": {}}, "choices.0: must be a year"),
        ({"1": {"21": [0, 0, 0]}}, "choices.1.21: no such herder"),
        ({"1": {"1": [20, 5, 20]}}, "three rates from 0 to 1"),
    ],
)
def test_bad_choices_are_named(choices, problem):
    with pytest.raises(herders.InputError, match=problem):
        herders.load_scenario("commons", {"choices": choices})


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: next(iter(rule)))
def test_selling_up_in_the_last_autumn_gains_nothing(rule):
    scenario = under(rule, stochastic=True)
    kept, sold = (replay(scenario, [{0: USUAL}, {0: last}], {}, []) for last in (NONE, EVERYTHING))
    assert sold.model.accounts.revenue[0] > kept.model.accounts.revenue[0]
    assert np.array_equal(kept.score, sold.score)


def test_a_stand_in_does_what_that_strategy_does_in_a_run(simulate):
    scenario = herders.load_scenario("finnmark", {"years": 8, "weather.icing_probability": 0.5})
    found = references(scenario, 8, stand_ins(scenario))
    strategic = simulate(scenario, {"herders.all.strategy": "strategic"}, per_herder=True)
    incomes = found.model.history.herder_columns()["income"]
    assert np.array_equal(incomes[..., 1], strategic["income"][..., 0])
    icing = found.model.history.columns()["icing"]
    assert 0 < icing[:, 0].sum() < 8 and (icing == icing[:, :1]).all()
