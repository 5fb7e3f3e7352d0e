"""The tabs are built for a real place under doubt, and for a region, without a browser."""

import ipywidgets
import pytest
import solara

import herders
from herders.experiments.app import site
from herders.experiments.app.state.visit import Visit


@pytest.mark.slow
@pytest.mark.parametrize("name", ["district", "region"])
def test_every_tab_is_built(name):
    visit = Visit(name, herders.load_scenario(name, {"replicates": 3}))
    visit.run.value.advance(2)
    tabs = [site.Pasture(visit), site.PlayAHerder(visit, True), site.WhatIf(visit, True)]
    tabs += [site.MyDistrict(visit, True), site.Sidebar(visit, "Pasture")]
    _, page = solara.render(solara.Column(tabs), ipywidgets.VBox(), handle_error=False)
    assert [problem.children for problem in page.find(class_="problem").widgets] == []
    assert page.find(class_="story").widget.children[0].startswith("Since")
    page.close()
