"""The Theory page's curves pass through the states that `equilibrium` gives."""

import pytest

import herders
from herders.analysis.plots.statics import TheoryPanels
from herders.analysis.theory import statics
from herders.experiments.app.theory import solve_and_draw

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"herders.all.sympathy": 0.3, "policy.head_tax": {"per_animal": 80, "from_year": 50}},
        {"lichen": {}, "first_year": 2014, "policy.winter_tax.from_year": 2050},
    ],
)
def test_the_curves_are_the_solver_s(changes):
    scenario = herders.load_scenario("commons", changes)
    curves = {
        "herders.all.count": (statics.profit_by_herders(scenario), 7),
        "predators.pressure": (statics.profit_by_predation(scenario), 2.0),
    }
    for key, (profits, point) in curves.items():
        solved = herders.solve(scenario.changed({key: point}))
        for name in ("nash", "cooperative", "open_access"):
            assert profits.loc[point, name] == pytest.approx(getattr(solved, name).profit)


@pytest.mark.parametrize(
    ("name", "changes", "finding"),
    [
        ("finnmark", {}, "settle at"),
        ("cooperative", {"herders.all.count": 300}, "settle at"),
        ("commons", {"predators.pressure": 100}, "die out"),
    ],
)
def test_other_pastures_are_drawn(name, changes, finding):
    *_, solved = solve_and_draw(herders.load_scenario(name, changes), TheoryPanels())
    assert finding in solved.page.finding
    assert [png[1:4] for png in solved.pictures.values()] == [b"PNG"] * 3


def test_the_optimum_is_not_shown_as_losing_its_subsidies():
    found = herders.equilibrium("finnmark", {"policy.calf_premium.per_calf": 650})
    table = found.page().blocks[0]
    paid = {row[0]: row[table.header.index("Transfers")] for row in table.rows}
    assert paid["Cooperative optimum"] == "–" and paid["Fixed rates"][0] in "123456789"
    assert "without transfers" in table.note
