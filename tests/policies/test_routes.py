"""Ordinary ways of asking a question that must not get a confident wrong answer."""

import pytest

import herders
from herders.experiments.jobs.compare.variants import parse_try
from herders.inputs.settings.keys import parse_assignments

EXACT = {"stochastic": False, "replicates": 1, "years": 20}
SMALL = {"years": 6, "replicates": 20}


def event(year, **changes):
    return {
        "events": [{"year": year, "set": {k.replace("__", "."): v for k, v in changes.items()}}]
    }


def test_money_counts_the_whole_pasture_over_the_first_area():
    variants = {"event": event(2, pasture__area_km2=2074), "flag": "pasture.area_km2*=0.85"}
    found = herders.compare("finnmark", variants, EXACT, rank_by="total_value")
    for name in variants:
        gains = found.variants[name]
        assert gains["total_value"]["difference"] < 0 and found.outcomes[name]["share_losing"] == 1
        in_all = found.herder_gains.query("variant == @name").gain.sum()
        assert gains["present_income"]["difference"] * 244 == pytest.approx(in_all)
    assert "starts with 15% fewer animals" in found.page().finding
    settled = herders.run("finnmark", EXACT | variants["event"] | {"years": 300})
    assert settled.long_run["profit"] == pytest.approx(settled.predicted["profit"], rel=1e-4)


def test_more_patience_alone_gains_nothing():
    variants = {
        "event": event(3, economy__discount_rate=0.01),
        "flag": "economy.discount_rate=0.01",
    }
    found = herders.compare("finnmark", variants, EXACT)
    for name in variants:
        assert {own["difference"] for own in found.variants[name].values()} <= {0}
        assert any(f"{name}: It has another discount rate" in text for text in found.warnings)
    vary = {"economy.discount_rate": (0.01, 0.05)}
    tuned = herders.tune("finnmark", vary, EXACT, maximize="total_value", generations=1)
    assert "none is best" in tuned.page().finding
    swept = herders.plan_sweep("finnmark", {"economy.discount_rate": [0.01, 0.05]}, EXACT).run()
    assert any("measured by its own economy.discount_rate" in text for text in swept.warnings)


def test_a_pinned_key_is_told_in_the_finding_and_a_scaled_one_is_paired():
    found = herders.compare("district", ["pasture.capacity=230"], SMALL)
    assert "at one value" in found.page().finding and "pasture.capacity*=" in found.page().finding
    scaled = herders.compare("district", {"less": "pasture.capacity*=0.9"}, SMALL)
    drawn = scaled.runs.pivot(index="replicate", columns="variant", values="pasture.capacity")
    assert list(drawn["less"]) == pytest.approx(list(0.9 * drawn["(base)"]))
    assert scaled.variants["less"]["total_value"]["p90"] < 0
    assert scaled.descriptions["less"].endswith(": 10% lower")
    swept = herders.sweep("district", {"pasture.capacity*": [0.9, 1.0]}, SMALL)
    assert list(swept.density[:20]) == list(scaled.runs_of["less"].density)


@pytest.mark.parametrize(
    ("words", "rates"),
    [
        (["predators.rate*=0.5"], (0.135, 0.02, 0.02)),
        (["predators.rate=0.2", "predators.rate.calf*=0.5"], (0.1, 0.2, 0.2)),
        (["predators.rate*=0.5", "predators.rate.calf=0.3"], (0.3, 0.02, 0.02)),
        (["predators.rate.calf=0.3", "predators.rate={times=0.5}"], (0.15, 0.02, 0.02)),
        (["predators.rate=0.1", "predators.rate*=2", "predators.rate=0.3"], (0.3, 0.3, 0.3)),
    ],
)
def test_a_relative_change_multiplies_what_lies_below_it(words, rates):
    for changes in (parse_assignments(words), parse_try(",".join(words))):
        assert herders.load_scenario("commons", changes).predators.rate.by_class() == rates


@pytest.mark.parametrize(
    ("key", "factor", "message"),
    [
        ("years", 2, "is a whole number"),
        ("policy.head_tax.per_animal", 2, "is not set"),
        ("pasture.capcity", 2, "did you mean 'capacity'"),
        ("pasture.capacity", "half", "must be a number from 0 up"),
    ],
)
def test_what_cannot_be_multiplied_is_refused(key, factor, message):
    with pytest.raises(herders.InputError, match=message):
        herders.load_scenario("commons", {key: {"times": factor}})


def test_a_cap_is_phased_in_from_its_event(simulate):
    cap = {"animals": 5000, "phase_years": 5}
    planned = simulate("finnmark", EXACT | {"policy.herd_cap": cap | {"from_year": 4}})["count"]
    assert (planned == simulate("finnmark", EXACT | event(4, policy__herd_cap=cap))["count"]).all()
    slack = {"policy.herd_cap": cap | {"animals": 50_000}}
    tightened = simulate("finnmark", EXACT | slack | event(4, policy__herd_cap__animals=5000))
    assert (planned == tightened["count"]).all() and planned[3, 0] > 9000


def test_a_cap_after_the_run_is_said_to_count_in_total_value(caplog):
    herders.run("district", SMALL | {"policy.herd_cap": {"animals": 1000, "from_year": 2060}})
    assert "starts the herd cap in 2060, after the years shown. Only total value" in caplog.text
    assert "does nothing" not in caplog.text


@pytest.mark.parametrize("density", [47, 60])
def test_a_cap_in_both_units_warns_but_a_saved_one_does_not(density, caplog, tmp_path):
    scenario = herders.load_scenario("norway_cap", {"policy.herd_cap.animals": 5000})
    (tmp_path / "saved.toml").write_text(herders.scenario_file(scenario), "utf-8")
    assert herders.load_scenario(tmp_path / "saved.toml") == scenario and not caplog.text
    both = {"animals": 5000, "density": density}
    for changes in ({"policy.herd_cap": both}, event(2, policy__herd_cap=both)):
        caplog.clear()
        herders.load_scenario("commons", changes)
        assert "has both density and animals, so density is ignored" in caplog.text


def test_herders_who_leave_are_named_and_no_size_is_said_to_gain():
    page = herders.compare("district", ["herders.all.count=6"], SMALL).page()
    assert "6 herders in place of 12, so 6 of them leave" in page.finding
    gains = next(block for block in page.blocks if block.title.startswith("Who gains"))
    assert gains.rows[0][1:4] == ["–"] * 3


@pytest.mark.slow
def test_a_real_place_is_told_in_animals_nok_and_calendar_years():
    run, compared = herders.run("district", SMALL), herders.compare("district", ["norway"], SMALL)
    assert f"{round(run.metrics['count'], -1):,.0f} reindeer in spring" in run.page().finding
    assert run.metrics["count"] == pytest.approx(run.years.query("year == 6")["count"].mean())
    for found in (run, compared):
        assert "10 km²" not in found.page().finding and "Finnmark" not in found.html()
        labels = [axes.get_ylabel() + axes.get_xlabel() for axes in found.plot().axes]
        assert not any("km²" in label for label in labels)
    swept = herders.plan_sweep("district", {"predators.pressure": [0.5, 1]}, SMALL).run()
    assert "Finnmark" not in swept.html()


@pytest.mark.slow
def test_two_ways_to_pay_for_predators_can_be_set_at_one_budget():
    small = EXACT | {"herders.all.count": 5}
    budget = herders.run("commons", small | {"policy.predator_payment": {}}).metrics["public_cost"]
    vary = {"policy.compensation.per_animal": (0, 5000)}
    found = herders.tune("commons", vary, small, match=f"public_cost={budget}")
    assert herders.run("commons", small | found.best).metrics["public_cost"] == pytest.approx(
        budget, rel=1e-4
    )
    assert not found.warnings and found.page().finding.startswith("To bring public cost to")
    with pytest.raises(herders.HerdersError, match="only goes from 0 to"):
        herders.tune("commons", vary, small, match="public_cost=-5")


@pytest.mark.slow
def test_the_monitoring_experiment_sets_each_error_against_none():
    found = herders.experiment("monitoring", {"years": 15, "replicates": 8, "herders.all.count": 8})
    value, lost = found.means["total_value"], found.gain_lost["Cap in animals"]
    exact, low = (
        value[f"Cap in animals: {own}"] for own in ("no errors", "counts are 20% too low")
    )
    share = (exact - low) / (exact - value["(base)"])
    assert lost["Counts are 20% too low"]["difference"] == pytest.approx(share)
    assert lost["Weights err by 3 kg"]["difference"] == 0  # this rule reads no weight
    assert "Illegal killing" in found.html()


def test_a_variant_is_named_by_what_differs_even_if_a_policys_words_omit_that():
    hunted = EXACT | {"predators.lynx.population": {}, "policy.predator_quota.goal": 20}
    found = herders.compare("finnmark", {"late": "policy.predator_quota.delay=4"}, hunted)
    assert found.descriptions["late"].endswith(": 4 years")
    assert "12.0 lynx family groups" in herders.run("finnmark", hunted).page().finding


HUNTED = EXACT | {"years": 60, "predators.lynx.population": {}, "policy.predator_quota.goal": 5}


def test_lynx_that_die_out_are_in_the_finding_by_every_route():
    miscounted = {"monitoring.predator_bias": 3}
    found = herders.compare("finnmark", {"miscounted": miscounted}, HUNTED)
    assert found.means["predators_died_out"].tolist() == [0, 1]
    assert "die out in 100% of the runs, against 0% without it" in found.page().finding
    assert (
        "die out in 100% of the runs" in herders.run("finnmark", HUNTED | miscounted).page().finding
    )
    assert "die out" not in herders.run("finnmark", HUNTED).page().finding
    vary = {"monitoring.predator_bias": (3, 4)}
    tuned = herders.tune("finnmark", vary, HUNTED, maximize="profit", generations=1)
    assert "die out in 100% of the runs" in tuned.page().finding
    swept = herders.plan_sweep("finnmark", {"monitoring.predator_bias": [0, 3]}, HUNTED).run()
    assert any("At 1 of the 2 points, predators that breed die" in x for x in swept.warnings)


def test_a_level_is_not_said_to_hold_for_lynx_that_breed():
    variants = {"half": "predators.pressure=0.5", "later": event(5, predators__pressure=0.5)}
    found = herders.compare("finnmark", variants, HUNTED)
    assert found.page().finding.count("does not hold the lynx at a new number") == 2
    assert "does not hold" not in herders.compare("finnmark", variants, EXACT).page().finding


def test_a_variant_is_described_by_what_was_stated_and_only_that():
    variants = {
        "shrinking": "predators.lynx.population.growth=0.2",
        "in animals": "policy.herd_cap.animals=5000",
        "miscounted": "monitoring.count_bias=0.3",
    }
    found = herders.compare("finnmark", variants, EXACT | {"policy.herd_cap.density": 50})
    assert found.descriptions["shrinking"].endswith("left after the hunt (lynx): 0.2")
    assert "Changes: policy.herd_cap.animals = 5000.0. All else" in found.html()
    assert any("A cap in density reads none" in text for text in found.warnings)


def test_a_state_that_earns_more_a_year_than_the_optimum_is_explained():
    taxed = herders.equilibrium("commons", {"policy.head_tax.per_animal": 292})
    assert "best over time" in taxed.html()
    assert "best over time" not in herders.equilibrium("commons").html()
