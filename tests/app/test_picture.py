"""The picture of the pasture shows the model's numbers."""

from xml.etree import ElementTree

import pytest

import herders
from herders.analysis.plots import pasture
from herders.experiments.app.state.scene import scene_of, unit_of_run


def scene_after(years, name, changes=None):
    model = herders.build_model(name, changes)
    for _ in range(years):
        model.step()
    return scene_of(model, unit_of_run(herders.load_scenario(name, changes))), model


def drawn(scene, path):
    return ElementTree.fromstring(pasture.svg(scene)).findall(f".//{{*}}{path}")


def figures_in(scene):
    sizes = {f"#{path.get('id')}": path.get("d").count("M") for path in drawn(scene, "path")}
    return sum(sizes[herd.get("href")] for herd in drawn(scene, "use"))


def test_one_unit_holds_for_a_run_so_that_a_tax_draws_fewer_reindeer():
    start = herders.load_scenario("fresh")
    unit, model, scenes = unit_of_run(start), herders.build_model(start), []
    for _ in range(start.years):
        model.step()
        scenes.append(scene_of(model, unit))
    assert {scene.unit for scene in scenes} == {unit}
    taxed = start.changed({"policy.head_tax.per_animal": 300})
    assert unit_of_run(taxed, held=unit) == unit


def test_herds_that_outgrow_the_unit_by_far_get_a_larger_one():
    scene = scene_of(scene_after(1, "commons")[1], unit=1)
    assert scene.unit > 1 and figures_in(scene) == round(scene.herds.sum() / scene.unit)


@pytest.mark.parametrize("herders_", [1, 20, 500])
def test_the_figures_add_up_to_the_herds_and_the_kills(herders_):
    changes = {"herders.all.count": herders_, "herders.all.herd_spread": 0.5}
    scene, model = scene_after(3, "finnmark", changes)
    figures = {f"#{path.get('id')}": path.get("d").count("M") for path in drawn(scene, "path")}
    for herd, animals in zip(drawn(scene, "g"), model.animals[:, 0], strict=True):
        assert abs(figures[herd.find("{*}use").get("href")] - animals / scene.unit) < 1
    assert figures_in(scene) == round(model.animals.sum() / scene.unit)
    crosses = sum(path.get("d").count("M") for path in drawn(scene, "path[@class='killed']"))
    assert crosses == round(model.killed.sum() / scene.unit)
    assert f"the {model.animals.sum():,.0f} animals in summer" in pasture.caption(scene)
    assert "animals before calving" in pasture.caption(scene_after(0, "commons", {})[0])


def test_keepers_are_told_from_breakers_by_shape():
    scene, _ = scene_after(0, "cooperative", {"agreement.initial_keepers": 0.25})
    assert (len(drawn(scene, "circle")), len(drawn(scene, "circle[@stroke-dasharray]"))) == (20, 15)
    assert scene.herds[scene.keeps].max() < scene.herds[~scene.keeps].min()


def test_the_opening_run_goes_from_lush_to_bare_as_the_herds_grow():
    (start, _), (end, model) = scene_after(0, "fresh"), scene_after(60, "fresh")
    assert start.ground.lushness > 0.9 and end.ground.lushness < 0.3
    assert end.herds.sum() > 3 * start.herds.sum()
    assert end.ground.lichen == model.history.columns()["lichen"][-1, 0]


def test_a_group_s_name_stays_text():
    scene, _ = scene_after(0, "commons", {'herders."<b>&".count': 1})
    assert drawn(scene, "text")[-1].text == "21 <b>&"
