"""The best plans against values that were computed independently, and the paper's findings."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from herders.analysis.hunting.deer.estate import CLASSES, Estate
from herders.analysis.optimal import ipopt
from herders.experiments.batches.pool import Pool
from herders.experiments.jobs.deer import RECONSTRUCTED, deer
from herders.experiments.jobs.studies import deer as study
from herders.experiments.jobs.studies.study import verdicts
from herders.experiments.progress import silent
from herders.inputs.errors import HerdersError

pytestmark = pytest.mark.slow

P, R = study.READINGS
both_readings = pytest.mark.parametrize("reading", study.READINGS)


@cache
def best(reading, starts=4, **changes):
    return deer(None, {"reading": reading, "starts": starts, **changes})


def assert_accepted(value, reference):
    assert -0.002 <= value / reference - 1 <= 0.0005


def harvests(found, species):
    """By (year, class), in the middle years."""
    own = found.classes.query("species == @species and 15 <= year <= 35")
    return own.pivot(index="year", columns="class", values="harvest")


def test_every_case_of_the_paper_in_both_readings():
    """One test, so that parallel workers do not each solve the fifty cases."""
    outcome = study.compared(1, Pool(1), silent)
    cases = outcome.tables["cases"].set_index(["reading", "case"])
    check_cells(pd.DataFrame(outcome.cells))
    for reading in study.READINGS:
        check_reference(reading, cases.loc[reading])
        check_competition(reading, cases.loc[reading])
        check_prices_and_lags(reading, cases.loc[reading])
    for block in study.blocks(outcome.tables.get):
        if getattr(block, "name", "") == "deer-reconstructed":
            assert block.draw().get_suptitle() == RECONSTRUCTED


def check_cells(cells):
    cells = cells.astype({"ok": "boolean"}).assign(study="deer")
    once = verdicts(cells)[cells["variant"] == P].value_counts().to_dict()
    assert once == {"not reproduced": 209, "misprint": 4, "own check": 2}
    assert (cells["ok"].dropna().sum(), cells["ok"].notna().sum()) == (77, 77)
    assert (cells[cells["ok"].isna()]["note"] != "").all()
    assert cells.query("variant == 'reconstructed'")["note"].str.startswith(RECONSTRUCTED).all()
    assert cells[cells["case"].str.startswith("estate")]["computed"].isna().all()


def check_reference(reading, cases):
    for row in pd.read_csv(Path(__file__).with_name("deer_reference.csv")).itertuples():
        ours, reference = cases.loc[row.case, row.quantity], getattr(row, reading)
        if row.quantity == "tnpv":
            assert_accepted(ours, reference)
        else:
            assert ours == pytest.approx(reference, rel=0.03), row
    lags = ["no lag", "no lag, trophy", "competition lag", "competition lag, trophy"]
    values = {P: (116.42, 235.68, 116.23, 235.60), R: (208.18, 518.98, 208.16, 519.02)}
    for case, reference in zip(lags, values[reading], strict=True):
        assert_accepted(cases.loc[case, "tnpv"], reference)
    fallow = {P: [(2453, 491), (3411, 451)], R: [(3712, 1047), (4177, 1038)]}
    for case, (stock, harvest) in zip(("baseline", "trophy"), fallow[reading], strict=True):
        assert cases.loc[case, "fallow_stock"] == pytest.approx(stock, rel=0.03)
        assert cases.loc[case, "fallow_harvest"] == pytest.approx(harvest, rel=0.07)


def check_competition(reading, cases):
    for level, sign in (("low", 1), ("high", -1)):
        gain = {c: sign * cases.loc[f"{c} {level}", "tnpv_minus_baseline"] for c in "ABCDEF"}
        assert gain["B"] > gain["A"] > gain["C"] > 0
        assert gain["C"] / cases.loc["baseline", "tnpv"] == pytest.approx(0.01, abs=0.002)
        for joint, parts in (("D", "AC"), ("E", "BC"), ("F", "ABC")):
            assert gain[joint] == pytest.approx(sum(map(gain.get, parts)), rel=0.05)
        roe = cases.loc[f"C {level}", "roe_stock"] / cases.loc["baseline", "roe_stock"] - 1
        assert sign * roe == pytest.approx({P: 0.014, R: 0.045}[reading], abs=0.005)


def check_prices_and_lags(reading, cases):
    assert cases.loc["trophy", "tnpv"] > 2 * cases.loc["baseline", "tnpv"]
    assert cases.loc["trophy", "fallow_stock"] > cases.loc["baseline", "fallow_stock"]
    rising = cases.loc[["discount 0", "baseline", "discount 5", "discount 8"]]
    assert rising["tnpv"].is_monotonic_decreasing
    assert rising["fallow_stock"].is_monotonic_decreasing
    assert (rising["fallow_harvest_variation"] > 0.4).all()
    # In the printed reading a ripple is left, of 0.012 to 0.058 among near-equal optima.
    flat = cases.loc[cases.index.str.contains("lag"), "fallow_harvest_variation"]
    assert (flat < {P: 0.06, R: 0.001}[reading]).all()
    roe = rising["roe_harvest_variation"]
    assert roe["discount 8"] > 0.2
    assert roe["baseline"] > 0.2 if reading == P else roe["baseline"] < 0.03


@pytest.mark.parametrize(
    ("reading", "value", "variation", "pulsed", "pulse"),
    [(P, 115.434, 0.73, "fawn", 668), (R, 209.096, 0.42, "adult_female", 870)],
)
def test_the_fallow_harvest_pulses_every_third_year(reading, value, variation, pulsed, pulse):
    found = best(reading)
    assert found.present_value / 1e6 == pytest.approx(value, abs=0.001)
    assert found.steady_state["fallow"]["cycle_years"] == 3
    assert found.steady_state["fallow"]["harvest_variation"] == pytest.approx(variation, abs=0.01)
    cycle = sorted(harvests(found, "fallow")[pulsed].iloc[9:12])
    assert cycle == pytest.approx([0, 0, pulse], abs=10)


@both_readings
def test_replaying_the_harvests_returns_the_value(reading):
    found = best(reading)
    shot = found.classes["harvest"].to_numpy().reshape(-1, len(CLASSES))
    replayed = Estate(found.settings).simulate(harvest=shot)
    assert replayed.present_value == pytest.approx(found.present_value, rel=1e-6)
    assert found.years["profit"] @ 1.03 ** -found.years["year"] == pytest.approx(
        found.present_value
    )


@pytest.mark.parametrize(("reading", "percent"), [(P, 0.2), (R, 0.5)])
def test_pulsing_is_worth_little(reading, percent):
    """The best plan whose shares are constant in years 3 to 45, written as a second programme."""
    found = best(reading)
    estate = Estate(found.settings)
    with ipopt.symbols() as casadi:
        stock, shares = casadi.SX.sym("stock", 13, 51), casadi.SX.sym("shares", 13, 9)
        yearly = casadi.horzcat(shares[:, :3], casadi.repmat(shares[:, 3], 1, 43), shares[:, 4:])
        borrowed = estate.borrowing @ ((1 - yearly) * stock)
        borrowed[:, -1] = 0
        harvest = yearly * (stock + borrowed)
        following = estate.ageing @ (stock - harvest)[:, :-1]
        following[[0, 7], :] = estate.births(1000 * stock[:, 1:], 1000 * stock[:, :-1]) / 1000
    profit = estate.value[None] @ harvest - estate.feeding_cost[None] @ (stock - harvest)
    dynamics = stock - casadi.horzcat(estate.initial / 1000, following)
    steady = ipopt.Programme(
        profit @ estate.discount / 1000, [(stock, -0.01, 100), (shares, 0, 1)], [(dynamics, 0, 0)]
    ).solve([estate.simulate(shares=0.1).stock.T / 1000, 0.1])
    assert round(100 * (1 - steady.value * 1e6 / found.present_value), 1) == percent


@pytest.mark.parametrize(
    ("switches", "value"),
    [
        ({"double_fallow_births": True}, 163.4),
        ({"shoot_next_years_entrants": True}, 146.3),
        ({"five_year_roe_adults": True}, 118.1),
    ],
)
def test_each_switch_works_alone(switches, value):
    """These values came from one start each, so another start may beat them a little."""
    assert best(P, 1, **switches).present_value / 1e6 == pytest.approx(value, rel=0.002)


@pytest.mark.parametrize(("reading", "value"), [(P, 125.44), (R, 223.69)])
def test_without_competition_the_estate_is_worth_the_independent_value(reading, value):
    assert_accepted(best(reading, 1, competition=0).present_value / 1e6, value)


def test_trophies_move_the_hunt_from_young_roe_males_to_old_ones_and_spare_females():
    def females(found, species):
        return harvests(found, species).filter(like="female").sum(axis=1).mean()

    plain, trophy = best(R), best(R, trophies=True)
    assert harvests(plain, "roe")["yearling_male"].mean() == pytest.approx(263, rel=0.03)
    assert (
        harvests(trophy, "roe")["yearling_male"].mean()
        < 1
        < harvests(trophy, "roe")["senescent_male"].mean()
    )
    assert [females(plain, "roe"), females(trophy, "roe")] == pytest.approx([211, 134], rel=0.03)
    assert [females(plain, "fallow"), females(trophy, "fallow")] == pytest.approx(
        [439, 421], rel=0.07
    )
    assert females(trophy, "fallow") < females(plain, "fallow")
    for price, shifted in ((6000, False), (6600, True)):
        males = harvests(best(P, 1, trophies=True, **{"roe.trophy_price": price}), "roe").mean()
        assert (males["senescent_male"] > males["yearling_male"]) == shifted


def test_the_reconstructed_reading_says_everywhere_that_it_shoots_absent_animals():
    found = best(R)
    absent = sum(species["shot_but_absent"] for species in found.steady_state.values())
    assert absent == pytest.approx(968, abs=1)
    assert found.to_json()["warning"] == RECONSTRUCTED
    assert found.page().finding.startswith(RECONSTRUCTED)
    assert [chart.draw().get_suptitle() for chart in found.page().charts] == [RECONSTRUCTED] * 2
    assert "do not exist" in best(P, 1, shoot_next_years_entrants=True).to_json()["warning"]
    assert best(P).to_json()["warning"] is None
    assert (best(P).classes["harvest"] <= best(P).classes["stock"]).all()


@both_readings
def test_the_users_bounds_on_shares_hold_in_every_year(reading):
    bounds = {"fallow.min_share": 0.05, "fallow.max_share": 0.3, "roe.max_share.yearling_male": 0}
    found = best(reading, 1, **bounds)
    fallow = found.classes.query("species == 'fallow' and stock > 0")
    shares = fallow["harvest"] / fallow["stock"]
    assert (shares.min(), shares.max()) == pytest.approx((0.05, 0.3))
    assert harvests(found, "roe")["yearling_male"].max() == 0
    assert found.present_value < best(reading).present_value


def test_an_estate_with_no_fallow_deer_never_gets_any():
    found = best(P, 1, years=80, trophies=True, **{"fallow.initial": 0})
    assert found.years["fallow_stock"].max() == 0
    assert found.steady_state["roe"]["stock"] > 1905


def test_shared_starts_give_the_same_plan_as_starts_run_here():
    here, shared = (deer(None, {"years": 8, "starts": 10}, workers=n) for n in (1, 2))
    assert np.array_equal(here.starts, shared.starts)
    assert here.classes.equals(shared.classes)


def test_a_failed_solve_gives_no_numbers_and_no_folder(monkeypatch, tmp_path):
    monkeypatch.setattr(ipopt, "MAX_ITERATIONS", 2)
    with pytest.raises(HerdersError, match="did not converge"):
        deer(None, {"years": 9, "starts": 2}, out=tmp_path / "failed")
    assert not list(tmp_path.iterdir())
