"""The commands that take a region."""

import numpy as np
import pandas as pd
import pytest

import herders
from herders.experiments.batches import plan

# With little patience, the years after a run are few.
SMALL = {"years": 8, "replicates": 4, "districts.fell.neighbour": True}
SMALL |= {"economy.discount_rate": 0.4}
NO_LICHEN = {"lichen": False}  # which theory solves at once
MEMBERS = {"coast": 1000, "lake": 600, "river": 900}
TAX = "policy.head_tax.per_animal"


def test_a_run_has_each_district_and_the_whole(tmp_path):
    changes = SMALL | {"districts.lake.herders.few": {"strategy": "fixed", "count": 2}}
    run = herders.run("region", changes, per_herder=True, out=tmp_path)
    years, found = run.years, run.to_json()
    assert len(years) == 4 * 8 * 3
    assert [*years.district[:3]] == [*found["districts"]] == [*MEMBERS]
    for key in ("density", "profit"):
        each = [found["districts"][name]["long_run"][key] for name in MEMBERS]
        assert found["long_run"][key] == pytest.approx(np.average(each, 0, [*MEMBERS.values()]))
    present = (years.profit * years.discount * years.area_km2).groupby(years.replicate).sum()
    np.testing.assert_allclose(present / 2500, run.runs.present_value)
    assert run.herders.groupby("district").herder.nunique().tolist() == [4, 5, 6]
    assert sum(group["herd_share"] for group in found["groups"].values()) == pytest.approx(1)
    assert herders.open_results(tmp_path).to_json() == found
    assert set(herders.field_table(run, replicates=1).district) == set(MEMBERS)


def test_a_run_resumes_and_does_not_depend_on_its_blocks(tmp_path, monkeypatch):
    whole = herders.run(
        "region", SMALL | NO_LICHEN | {"districts.lake.uncertain.pasture.capacity": [80, 90]}
    )
    monkeypatch.setitem(plan.LIMITS, "most_worlds", 1)
    arguments = whole.folder.path / "scenario.toml", {}
    herders.run(*arguments, out=tmp_path)
    next((tmp_path / "totals.parquet").iterdir()).unlink()
    again = herders.run(*arguments, out=tmp_path)
    assert again.resumed == 3
    assert [*again.drawn] == ["districts.lake.pasture.capacity"]
    for table in ("runs", "years"):
        pd.testing.assert_frame_equal(
            getattr(again, table), getattr(whole, table), check_exact=True
        )


def test_a_variant_a_sweep_and_a_search_agree(tmp_path):
    compared = herders.compare("region", {"tax": {TAX: 200}}, SMALL)
    gain = compared.variants["tax"]["total_value"]["difference"]
    each = [compared.districts[name]["variants"]["tax"]["total_value"] for name in MEMBERS]
    assert gain == pytest.approx(
        np.average([x["difference"] for x in each], 0, [*MEMBERS.values()])
    )
    swept = herders.sweep("region", {TAX: [0, 200]}, SMALL, metrics=["total_value"])
    assert swept.groupby(TAX).total_value.mean().diff().iloc[1] == pytest.approx(gain)
    herders.tune("region", {TAX: (0, 300)}, SMALL, maximize="profit", generations=1, out=tmp_path)
    best = herders.load_scenario(tmp_path / "best.toml")
    assert [bool(own.policy) for own in best.districts.values()] == [True, False, True, True]


def test_a_districts_and_a_ranges_keys_can_be_varied():
    vary = {"ranges.forest.area_km2": (500, 3000), "districts.lake.pasture.capacity": (60, 140)}
    runs = herders.sweep("region", vary, SMALL, sample="lhs", points=3)
    alone = herders.run("region", SMALL | runs[[*vary]].iloc[-1].to_dict())
    np.testing.assert_array_equal(runs.profit[-4:], alone.runs.profit)
    indices = herders.sensitivity("region", vary, "density", SMALL, samples=8).indices
    assert indices["districts.lake.pasture.capacity"]["total"] > 0.5


def test_variants_are_described_and_pinning_is_told(caplog):
    doubt = {"districts.lake.uncertain.pasture.steepness": [2, 3]}
    variants = {"less": "pasture.capacity*=0.85", "one": f"districts.lake.{TAX}=50"}
    found = herders.compare(
        "region", variants | {"pin": "pasture.steepness=2"}, SMALL | doubt | NO_LICHEN
    )
    assert found.descriptions["less"].endswith("carry: 15% lower")
    assert found.descriptions["one"] == "a tax of 50 NOK a reindeer, in lake"
    assert any(text.startswith("pin: It fixes") for text in found.warnings)
