import numpy as np
import pandas as pd
import pytest

import herders
from herders.analysis import differences
from herders.experiments.jobs.compare.variants import parse_try

TAX, RESPONSE = "policy.head_tax.per_animal", "herders.all.responsiveness"
HABITS = {
    "herders.all.strategy": "customary",
    "herders.all.count": 6,
    "herders.all.herd_spread": 0.5,
    "years": 12,
}
DOUBT = {RESPONSE: {"low": 0.3, "high": 2}, "pasture.collapse_density": {"low": 1, "high": 5}}
EVERYTHING = {"policy.herd_cap": {"animals": 0, "from_year": 11}}


@pytest.fixture(scope="module")
def doubted():
    variants = {
        "tax": f"{TAX}=100,policy.head_tax.rebate=true",
        "aid": {TAX: -100},
        "emptied": EVERYTHING,
        "dearer": "economy.meat_price=80",
    }
    return herders.compare("finnmark", variants, HABITS | {"uncertain": DOUBT, "replicates": 60})


def test_spread_chance_and_regret_follow_from_the_runs(doubted):
    values = doubted.runs.pivot(index="replicate", columns="variant", values="total_value")
    found = doubted.to_json()
    tax = found["variants"]["tax"]["total_value"]
    assert [tax["p10"], tax["p90"]] == pytest.approx(
        np.quantile(values["tax"] - values["(base)"], [0.1, 0.9])
    )
    assert tax["p10"] < tax["low"] < tax["high"] < tax["p90"]
    wins = values.idxmax(axis=1).value_counts(normalize=True).reindex(values.columns, fill_value=0)
    assert found["chance_best"] == pytest.approx(wins.to_dict())
    assert found["regret"] == pytest.approx((values.max(axis=1).mean() - values.mean()).to_dict())


def test_the_key_that_matters_decides_and_the_idle_one_does_not(doubted):
    assert doubted.decided_by["tax"][RESPONSE] > 0.7
    assert doubted.decided_by["tax"]["pasture.collapse_density"] == 0


def test_noise_is_seldom_called_a_decider():
    random = np.random.default_rng(0)
    drawn = pd.DataFrame(random.random((60, 5)))
    noise = (pd.Series(random.standard_t(2, 60)) for _ in range(100))
    assert sum(any(differences.variance_shares(n, drawn).values()) for n in noise) <= 3
    drawn = pd.DataFrame(random.random((4000, 3)))
    shares = differences.variance_shares(drawn[0] + 2 * drawn[1], drawn)
    assert shares == pytest.approx({0: 0.2, 1: 0.8, 2: 0}, abs=0.03)


def test_futures_that_share_a_draw_are_one_piece_of_evidence():
    random, named, together = np.random.default_rng(1), 0, []
    for _ in range(40):
        draw = random.integers(25, size=400)
        drawn = pd.DataFrame(random.random((25, 3))[draw])
        gain = pd.Series(random.normal(size=25)[draw] + random.normal(size=400))
        shares = differences.variance_shares(gain, drawn, joint=list(drawn))
        together.append(shares.pop(differences.TOGETHER))
        named += any(shares.values())
    assert named <= 2 and np.mean(together) == pytest.approx(0.5, abs=0.05)


def test_an_idle_key_is_not_named_for_the_one_that_it_is_drawn_with():
    response = np.linspace(0.3, 2, 20)
    doubt = {RESPONSE: [*response], "pasture.collapse_density": [*(2 * response)]}
    changes = HABITS | {"uncertain": doubt, "replicates": 60}
    found = herders.compare("finnmark", {"tax": {TAX: 100}}, changes)
    assert list(found.distinct_deciders("tax")) == [differences.TOGETHER]
    assert found.to_json()["decided_jointly"]["tax"] > 0.7
    assert set(found.decided_by["tax"]) == set(doubt)


def test_a_policy_that_starts_after_the_run_is_not_called_idle():
    late = {"late": {"policy.herd_cap": {"density": 50, "from_year": 15}}}
    found = herders.compare("finnmark", late, HABITS | {"stochastic": False, "replicates": 1})
    warned = " ".join(found.warnings)
    assert "starts the herd cap in year 15, after the years shown" in warned
    assert "does nothing" not in warned and "exactly as they were" not in warned


def test_a_last_year_is_not_taken_for_a_length():
    with pytest.raises(herders.InputError, match="to end in 2040, set years=11"):
        herders.compare("finnmark", ["calf_premium"], {"first_year": 2030, "years": 2040})


@pytest.mark.usefixtures("plugins")  # which restores the registry
def test_a_plug_in_that_cannot_pass_the_last_year_is_named():
    class Listed(herders.Policy, name="listed"):
        def terms(self, situation):
            return herders.Terms(per_animal=[-50, -100, -150][situation.year - 1])

    small = HABITS | {"years": 3, "stochastic": False, "replicates": 1}
    found = herders.compare("finnmark", ["listed", f"{TAX}=10"], small, rank_by="total_value")
    assert found.ranked_by == "profit"
    assert any("'listed' cannot be run past the last year" in text for text in found.warnings)


def test_equals_share_the_first_place():
    values = pd.DataFrame({"a": [1, 5], "b": [1, 2], "c": [0, 0]})
    assert differences.chance_best(values) == {"a": 0.75, "b": 0.25, "c": 0}


@pytest.mark.parametrize(
    ("herds", "expected"),
    [([3, 1, 2], [1, 2, 0]), ([5, 5, 5], [1, 1, 1]), ([1, 2], [0, 0.5, 1]), ([7], [0, 0, 0])],
)
def test_thirds_of_the_herders(herds, expected):
    herders_ = pd.DataFrame({"replicate": 0, "herd": herds, "gain": range(len(herds))})
    assert list(differences.by_size(herders_, ["gain"]).iloc[0]) == pytest.approx(expected)


def test_a_rebate_moves_money_from_large_herds_to_small(doubted):
    sizes = doubted.by_herd_size["tax"]
    assert sizes["small"] > sizes["middle"] > sizes["large"]
    in_all = doubted.variants["tax"]["present_income"]["difference"] * 244
    assert 2 * sum(sizes.values()) == pytest.approx(in_all)


def test_herders_feel_a_variants_price_as_new(doubted):
    assert doubted.changes["dearer"] == {"economy.meat_price": 80}
    assert differences.direction(doubted.variants["dearer"]["density"])


def test_emptying_the_pasture_is_a_loss_in_total_value(doubted):
    assert doubted.ranked_by == "total_value"
    assert doubted.variants["emptied"]["present_value"]["low"] > 0
    assert doubted.variants["emptied"]["total_value"]["p90"] < 0
    assert doubted.chance_best["emptied"] == 0
    assert not any("rewards emptying" in warning for warning in doubted.warnings)


def test_emptying_ranks_last_even_where_herding_loses_money():
    dear = HABITS | {"economy.cost_per_animal": 400, "stochastic": False, "replicates": 1}
    variants = {"emptied": EVERYTHING, "tax": {TAX: 10}}
    found = herders.compare("finnmark", variants, dear, rank_by="total_value")
    assert found.means["total_value"].idxmax() == "emptied"
    assert found.ranking == ["tax", "emptied"] and found.page().finding.startswith(
        "'tax' does best"
    )
    assert any("emptied: It empties the pasture" in warning for warning in found.warnings)


def test_a_ranking_that_rewards_emptying_says_so():
    small = HABITS | {"stochastic": False, "replicates": 1}
    found = herders.compare("finnmark", {"emptied": EVERYTHING, "tax": {TAX: 100}}, small)
    assert found.ranking[0] == "emptied"
    assert "rewards emptying the pasture. 'emptied' ranks above 'tax'" in found.warnings[0]
    assert "With what is left at the end, 'tax' does better" in found.page().finding
    tuned = herders.tune("finnmark", {TAX: (0, 99)}, small, maximize="profit", generations=1)
    assert "rewards emptying" in tuned.to_json()["warnings"][0]


@pytest.mark.slow
@pytest.mark.parametrize("scenario", [HABITS, HABITS | {"lichen": {}}], ids=["plain", "lichen"])
def test_total_value_over_12_years_is_near_present_value_over_400(scenario):
    variants = {"tax": {TAX: 100}, "cap": {"policy.herd_cap.density": 55}, "calves": "calf_premium"}
    short, long = (
        herders.compare("finnmark", variants, scenario | {"replicates": 10, "years": years})
        for years in (12, 400)
    )
    for name in variants:
        assert short.variants[name]["total_value"]["difference"] == pytest.approx(
            long.variants[name]["present_value"]["difference"], rel=0.1
        )


def test_with_no_discounting_the_ranking_is_by_profit():
    small = HABITS | {"economy.discount_rate": 0, "replicates": 2}
    found = herders.compare("finnmark", [f"{TAX}=100"], small, rank_by="total_value")
    assert found.ranked_by == "profit" and found.variants[f"{TAX}=100"]["density"]["high"] < 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a.b=1, c=true", {"a.b": 1, "c": True}),
        ("a={x=1, y=2},b=[1,2]", {"a": {"x": 1, "y": 2}, "b": [1, 2]}),
        ('a="x,y=2",kind=siidas', {"a": "x,y=2", "kind": "siidas"}),
    ],
)
def test_keys_written_out(text, expected):
    assert parse_try(text) == expected


def test_a_policys_name_is_a_variant_and_an_idle_one_is_told():
    small = {"years": 5, "replicates": 2}
    found = herders.compare("finnmark", ["head_tax", "calf_premium"], small)
    assert found.changes["calf_premium"]["policy.calf_premium.per_calf"] == 650
    warned = "\n".join(found.warnings)
    assert f"head_tax: It does nothing, as its tax is 0 NOK. Give one with --try {TAX}" in warned
    assert "calf_premium: It leaves the herds exactly as they were" in warned
    with pytest.raises(herders.InputError, match="did you mean 'head_tax'"):
        herders.compare("finnmark", ["headtax"], small)


@pytest.mark.slow
@pytest.mark.parametrize("replicates", [1, 20])
def test_every_kind_of_variant_gets_its_page_in_calendar_years(replicates):
    variants = {
        "taxed": {TAX: 200},
        "bare": {"lichen": False},
        "sure": {"uncertain": False},
        "fewer": {"herders.all.count": 2},
        "shrewd": {"herders.all.strategy": "strategic"},
        "vague": {TAX: 1, f'uncertain."{TAX}"': {"low": 0, "high": 900}},
    }
    small = {"years": 4, "first_year": 2030, "replicates": replicates}
    found = herders.compare("district", variants, small)
    assert set(found.to_json()["by_herd_size"]) == set(variants)
    gains = next(block for block in found.page().blocks if block.title.startswith("Who gains"))
    assert next(row for row in gains.rows if row[0] == "taxed")[-2].startswith("203")
    assert (TAX in found.decided_by["vague"]) == (replicates > 1)


def test_noise_is_not_called_a_gain():
    found = herders.compare("finnmark", {"luck": {"seed": 3}}, {"years": 8, "replicates": 20})
    assert not differences.direction(found.variants["luck"]["present_value"])
    page = found.page()
    assert page.finding.startswith("No variant clearly")
    ranking = next(block for block in page.blocks if block.title == "Ranking")
    assert ranking.rows[0][1] == "unclear"


@pytest.mark.slow
def test_tune_works_under_doubt_and_moves_herders_by_a_price():
    small = HABITS | {"uncertain": DOUBT, "replicates": 20, "herders.all.count": 2}
    found = herders.tune("finnmark", {TAX: (0, 900)}, small, maximize="total_value", generations=2)
    told = found.to_json()
    assert told["p10"] < told["low"] < told["high"] < told["p90"] and not told["warnings"]
    assert found.runs.groupby("replicate")[RESPONSE].nunique().max() == 1
    vary = {"economy.cost_per_animal": (50, 200)}
    assert (
        herders.tune("finnmark", vary, small, minimize="density", generations=1).best[
            "economy.cost_per_animal"
        ]
        > 180
    )


@pytest.mark.slow
def test_a_notebook_gets_a_summary_and_plots(doubted):
    assert doubted._repr_html_().count("<table>") == 1
    assert doubted.plot().axes[0].get_title("left") == "Total value"
    assert doubted.plot()._repr_png_().startswith(b"\x89PNG")
    lines = {line.get_label(): line.get_color() for line in doubted.plot("paths").axes[0].lines}
    ranking = next(block for block in doubted.page().blocks if block.title == "Ranking")
    assert [lines[name] for name in doubted.ranking] == ranking.colours
    with pytest.raises(herders.InputError, match="did you mean 'paths'"):
        doubted.plot("path")
