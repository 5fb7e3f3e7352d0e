"""A calibration says where it cannot be trusted, and is silent on ordinary herds."""

import numpy as np
import pandas as pd
import pytest

import herders
from herders.analysis.calibration.simulated import simulated_district
from herders.experiments.jobs.calibrate.district import calibrate_district

pytestmark = pytest.mark.slow

YEARS = np.arange(14)


def herd(counts, rates, **columns):
    luck = np.exp(0.04 * np.random.default_rng(1).standard_normal((2, len(YEARS))))
    table = {"year": 2009 + YEARS, "count": counts * luck[0], "harvest": counts * rates * luck[1]}
    return pd.DataFrame(table).round().assign(**columns)


def district(table, name=None, **options):
    return calibrate_district(herders.read_field_table(table), name, **options)


@pytest.mark.parametrize(
    ("table", "reasons"),
    [
        (herd(3400, 0.01), ["Only 1.0% of the herd was slaughtered", "missed the real slaughter"]),
        (herd(3400, 0.055), ["far too high"]),
        (herd(3400, 1.2), ["the model's herd yields only"]),
        (herd(3400, 0.3, calf_weight=75), ["The calves weigh 75 kg"]),
        (herd(3400, 0.3, calf_weight=2.5), ["The calves weigh 2.5 kg"]),
        (herd(9000 * 1.09**YEARS, 0.2), ["has risen steadily"]),
        (herd(9000 * 0.9**YEARS, 0.2), ["has fallen steadily"]),
        (herd(np.where(YEARS < 11, 1000, 6000), 0.3), ["takes as the usual herd"]),
    ],
)
def test_a_series_that_the_model_cannot_describe_is_given_its_reasons(table, reasons):
    said = " ".join(district(table).out_of_depth)
    assert all(reason in said for reason in reasons), said


@pytest.mark.parametrize("seed", [1, 2])
def test_an_ordinary_herd_is_given_none(seed):
    assert district(simulated_district(seed, 15)[0]).out_of_depth == []


@pytest.mark.parametrize("name", [11, 18, 30, 33, 71])
def test_ordinary_norwegian_districts_are_given_none(shared_data, name):
    table = pd.read_csv(shared_data / "norway_districts.csv")
    assert district(table[table.district == name]).out_of_depth == []


def test_a_large_herd_is_not_shared_among_sixty_herders_without_a_word():
    large = herd(100_000, 0.3).tail(4)
    assert any("shared among 60 herders" in caution for caution in district(large).cautions)
    assert "60 herders" not in " ".join(district(large, changes={"herders.all.count": 90}).cautions)


@pytest.mark.parametrize("step", [10, 1])
def test_a_count_of_long_ago_does_not_set_the_usual_herd(step):
    counts = [4100, 6000, 4400, 8300, 12900, 8600, 12000, 9700]
    years = np.arange(1950, 2021, step)
    table = pd.DataFrame({"year": years, "count": np.interp(years, range(1950, 2021, 10), counts)})
    assert 8300 < herders.calibrate(table).districts.steady_state_count["all"] < 12_000


def test_a_usual_herd_far_from_every_recent_count_is_warned_of():
    counts = np.r_[[3000] * 5, 9000 + 600 * np.sin(np.arange(3, 23))].round()
    found = herders.calibrate(pd.DataFrame({"year": range(1998, 2023), "count": counts}))
    assert "every count since 2003 is 8,400 or more" in " ".join(found.to_json()["warnings"])
