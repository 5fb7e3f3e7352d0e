"""A region in the app, without a browser."""

import io
from xml.etree import ElementTree

import pandas as pd
import pytest

import herders
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.plots import pasture
from herders.experiments.app.controls import interventions
from herders.experiments.app.district import request
from herders.experiments.app.district.spreadsheet import Spreadsheet
from herders.experiments.app.state.scene import scene_of
from herders.experiments.app.state.visit import Visit
from herders.experiments.app.what_if.variants import laid_over, offer, variants_of
from herders.experiments.progress import silent

START = herders.load_scenario("region", {"years": 6, "replicates": 2})


def test_districts_are_drawn_around_their_ranges():
    model = herders.build_model(START, {"districts.lake.neighbour": True})
    model.step()
    scene = scene_of(model, 400)
    assert [(own.name, own.grazers) for own in scene.ranges] == [
        ("inland", (0, 1)),
        ("forest", (2, 3)),
    ]
    assert [*scene.herds] == [own.animals.sum() for own in model.districts.values()]
    texts = [text.text for text in ElementTree.fromstring(pasture.svg(scene)).iterfind("{*}text")]
    lichen = model.districts["river"].history.columns()["lichen"][-1, 0]
    assert texts[2:] == ["forest", f"{lichen:,.0f} kg/ha", "coast", "fell", "lake*", "river"]


def test_a_district_is_changed_alone_and_the_run_is_that_of_the_saved_file(tmp_path):
    visit = Visit("mine", START)
    run, visit.district.value = visit.run.value, "coast"
    visit.change({"pasture.capacity": 90.0})
    run.advance(2)
    tax = {"policy.head_tax.per_animal": 200.0}
    event = interventions.bringing_in("policy.head_tax", tax, run.scenario, 3, "coast")
    visit.act(lambda run: run.intervene(event))
    run.advance(6)
    assert run.turns[0][:2] == (3, "a tax of 200 NOK a reindeer, in coast")
    assert [own.pasture.capacity for own in run.start.districts.values()] == [90, 80, 100, 100]

    (file := tmp_path / "saved.toml").write_bytes(run.scenario_file())
    again = herders.build_model(file, worlds=2)
    while again.running:
        again.step()
    shown = pd.read_csv(io.BytesIO(run.results_file())).groupby("district")["income"].sum()
    for name, own in again.districts.items():
        assert shown[name] == pytest.approx(own.history.columns()["income"].sum())

    reloaded = Visit("mine", START)
    reloaded.restore(visit.saved(), 0)
    assert reloaded.scenario.value == run.scenario
    reloaded.upload("saved.toml", file.read_bytes())
    reloaded.act(lambda run: run.remove(run.turns[0].event))
    assert reloaded.scenario.value == run.start


def test_what_if_scales_a_value_in_which_districts_differ():
    name, layer = offer("predators", Visit("mine", START))
    halved = laid_over(START, name, dict.fromkeys(layer, 0.5))
    assert [own.predators.pressure for own in halved.districts.values()] == [0.5, 0.5, 0.5, 0.65]


@pytest.mark.slow
def test_a_joined_file_of_ranges_gives_the_regional_brief():
    lines = EXAMPLE_TABLE.read_text("utf-8").splitlines()[1:]
    recent = "\n".join(line for line in lines if "Kyst" not in line and line.split(",")[1] > "2018")
    file = Spreadsheet.upload("mine.csv", recent.encode())
    file = file.with_file("ranges.csv", b"district,range\nFjell,inner\nVidde,inner\n")
    asked = request.keywords(file.districts, request.FIRST_CHOICES | {"subject": request.REGION})
    assert "trial" not in asked["variants"]
    asked |= {"variants": ["cap"], "changes": {"replicates": 20, "years": 5}}
    found = request.write_brief(file.table, asked, silent).found
    assert found.scenario.grazers == [["Fjell", "Vidde"]]
    cap = variants_of(Visit("mine", found.scenario))["Herd cap"]
    assert cap["policy.herd_cap.animals"] == found.changes["cap"]["policy.herd_cap.animals"]
