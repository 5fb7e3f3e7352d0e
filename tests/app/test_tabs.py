"""Every tab is built under an agreement, under doubt and with lichen, without a browser."""

import threading

import ipywidgets
import pytest
import solara

import herders
from herders.experiments.app import site
from herders.experiments.app.state.visit import Visit


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cooperative", "district", "fresh"])
def test_every_tab_is_built(name):
    visit = Visit(name, herders.load_scenario(name, {"replicates": 3}))
    visit.run.value.advance(2)
    tabs = [site.Pasture(visit), site.PlayAHerder(visit, True), site.WhatIf(visit, True)]
    tabs += [site.MyDistrict(visit, True), site.Theory(visit), site.Sidebar(visit, "Pasture")]
    before = set(threading.enumerate())
    _, page = solara.render(solara.Column(tabs), ipywidgets.VBox(), handle_error=False)
    for thread in set(threading.enumerate()) - before:  # Theory's first solutions
        thread.join(120)
    problems = page.find(class_="problem").widgets
    assert [p.children for p in problems if not p.children[0].startswith("Theory is for")] == []
    assert len(page.find(class_="finding").widgets) == 2
    page.close()
