import numpy as np
import pytest

import herders

CERTAIN = {"stochastic": False, "years": 600, "replicates": 1}
UNEQUAL = {"herders.all.herd_spread": 0.6, "years": 40}
HERD = ("calves", "females", "males")


def summed(year, suffix=""):
    return sum(year[f"{kind}{suffix}"] for kind in HERD)


@pytest.mark.parametrize("count", [2, 10, 50])
def test_the_corrective_tax_brings_any_number_to_the_optimum(count):
    changes = CERTAIN | {"herders.all.count": count}
    tax = herders.equilibrium("commons", changes).corrective_tax
    result = herders.run("commons", changes | {"policy.head_tax.per_animal": tax})
    for state in (result.long_run, result.predicted):
        assert state["density"] == pytest.approx(46.810, rel=0.001)
        assert state["profit"] == pytest.approx(15728.7, rel=0.005)


@pytest.mark.parametrize(
    ("changes", "density"),
    [
        ({"herders.all.count": 5, "policy.compensation.per_animal": 1500}, 81.7),
        ({"policy.production_premium.ceiling": 1e12}, 82.2),
        ({"policy.production_premium.ceiling": 100}, 79.6),
    ],
)
def test_subsidies(simulate, changes, density):
    assert simulate("commons", CERTAIN | changes)["density"][-1, 0] == pytest.approx(
        density, abs=0.05
    )


def test_an_equal_split_changes_no_decision(simulate):
    paid = simulate("commons", UNEQUAL | {"policy.predator_payment": {}}, worlds=5, per_herder=True)
    unpaid = simulate("commons", UNEQUAL, worlds=5, per_herder=True)
    for name in paid.keys() - {"transfers", "income"}:
        np.testing.assert_array_equal(paid[name], unpaid[name])
    assert paid["transfers"].min() > 0


@pytest.mark.parametrize("split", ["equal", "herd_size"])
@pytest.mark.parametrize("network", ["complete", "siidas"])
def test_herders_receive_what_the_state_and_other_herders_pay(split, network):
    policy = {
        "head_tax": {"per_animal": 150, "rebate": True},
        "calf_premium": {"per_calf": 650},
        "production_premium": {"share": 0.39, "ceiling": 150_000},
        "compensation": {"per_animal": 900, "share_of_kills": 0.5, "share_of_deaths": 0.2},
        "predator_payment": {"per_group": 1000, "split": split},
    }
    changes = {"policy": policy, "network.kind": network, "agreement.initial_keepers": 0.6}
    model = herders.build_model("cooperative", UNEQUAL | changes, worlds=5, per_herder=True)
    model.run_model()
    each, pasture = model.history.herder_columns(), model.history.columns()
    owed = 650 * each["calves_slaughtered"] + 0.39 * np.minimum(each["revenue"], 150_000)
    owed += 900 * (0.5 * summed(each, "_killed") + 0.2 * summed(each, "_died"))
    state_pays = owed.sum(axis=1) + 1000 * (pasture["lynx"] + pasture["wolverine"])
    np.testing.assert_allclose((each["income"] - each["profit"]).sum(axis=1), state_pays)
    np.testing.assert_allclose(pasture["transfers"] * 244, state_pays)
    np.testing.assert_allclose(each["fines_paid"].sum(axis=1), each["fines_received"].sum(axis=1))
    assert each["fines_paid"].any() and not each["fines_received"][each["keeps"] == 0].any()


@pytest.mark.parametrize("strategy", ["strategic", "fixed", "imitator"])
@pytest.mark.parametrize("cut", ["proportional", "largest_first"])
def test_a_cap_is_exceeded_only_by_chance(simulate, strategy, cut):
    changes = UNEQUAL | {
        "herders.all.strategy": strategy,
        "policy.herd_cap": {"density": 50, "cut": cut},
    }
    certain = simulate("commons", changes | {"stochastic": False})["density"][1:]
    assert certain.max() <= 50 * (1 + 1e-9)
    assert certain[-1] == pytest.approx(50, rel=0.02)
    density = simulate("commons", changes, worlds=200)["density"][1:]
    error = density.std(axis=1) / np.sqrt(200)
    assert (density.mean(axis=1) < 50 + 4 * error).all()


def test_the_largest_herds_go_first_and_a_cut_can_be_phased(simulate):
    start = UNEQUAL | {"stochastic": False}
    free = summed(simulate("finnmark", start, per_herder=True))[1, :, 0]
    cap = {"policy.herd_cap": {"density": 60, "cut": "largest_first"}}
    cut = summed(simulate("finnmark", start | cap, per_herder=True))[1, :, 0]
    assert cut[0] > 0.97 * free[0] and cut[-1] < 0.6 * free[-1]
    phased = simulate("finnmark", start | {"policy.herd_cap": {"density": 50, "phase_years": 4}})
    assert phased["density"][:6, 0] == pytest.approx([70, 65, 60, 55, 50, 50], rel=0.002)


def test_a_policy_holds_from_its_first_year_up_to_its_last(simulate):
    tax = {"per_animal": 10, "from_year": 3, "until_year": 6}
    transfers = simulate("finnmark", {"years": 8, "policy.head_tax": tax})["transfers"][:, 0]
    assert (np.flatnonzero(transfers) + 1).tolist() == [3, 4, 5]


def test_predator_control_changes_one_species(simulate):
    usual = simulate("finnmark", {"years": 5})
    culled = simulate("finnmark", {"years": 5, "policy.predator_control.lynx": 0})
    assert not culled["killed_by_lynx"].any() and culled["killed_by_eagle"].all()
    assert (culled["wolverine"] == usual["wolverine"]).all()


def test_herders_do_not_foresee_events(simulate):
    events = [
        {"year": 10, "set": {"policy.head_tax.per_animal": 300}},
        {"year": 15, "set": {"policy.head_tax": False}, "icing": True},
    ]
    usual, changed = (simulate("commons", {"years": 20, "events": e}) for e in ([], events))
    assert (changed["profit"][:9] == usual["profit"][:9]).all()
    assert changed["profit"][9] != usual["profit"][9]
    assert (np.flatnonzero(changed["transfers"]) + 1).tolist() == [10, 11, 12, 13, 14]
    assert (np.flatnonzero(changed["icing"]) + 1).tolist() == [15]


def test_herders_and_the_solver_respond_to_a_users_policy(plugins):
    result = herders.run(
        "commons", CERTAIN | {"herders.all.count": 10, "policy.grazing_fee.fee": 100}
    )
    assert result.long_run["density"] == pytest.approx(66.665, rel=0.001)
    assert result.predicted["density"] == pytest.approx(66.665, rel=0.001)
