"""The run behind the Pasture page, without a browser."""

import io
from concurrent.futures import ThreadPoolExecutor

import matplotlib.image
import numpy as np
import pytest

import herders
from herders.abm.scenario.loading import scenario_from_text
from herders.analysis.plots import style
from herders.analysis.plots.live import Panel
from herders.analysis.plots.statics import TheoryPanels
from herders.experiments.app.controls import interventions
from herders.experiments.app.state.live import LiveRun
from herders.experiments.app.state.playback import Pace, Playback, update_counter
from herders.experiments.app.theory import solve_and_draw, under_doubt


def live(name="commons", changes=None):
    return LiveRun(herders.load_scenario(name, {"years": 8, "replicates": 3} | (changes or {})))


def bring_in(run, table):
    layer = interventions.first_layer(table, run.coming, real=bool(run.units.tens_of_km2))
    run.intervene(interventions.bringing_in(table, layer, run.scenario, run.year + 1))


def told(run):
    return [(turn.year, turn.words) for turn in run.turns]


def paths(run):
    columns = run.model.history.columns()
    return np.stack([columns[name] for name in ("density", "income", "keepers")], axis=-1)


@pytest.mark.parametrize("table", [table for table in interventions.names() if "policy" in table])
def test_each_policy_as_offered_changes_the_future_and_not_the_past(table):
    changed, untouched = live("district"), live("district")
    changed.advance(3)
    bring_in(changed, table)
    assert [turn.year for turn in changed.turns] == [4]
    for run in (changed, untouched):
        run.advance(8)
    assert np.array_equal(paths(changed)[:3], paths(untouched)[:3])
    assert not np.array_equal(paths(changed)[3:], paths(untouched)[3:])
    assert scenario_from_text(changed.scenario_file().decode(), "saved") == changed.scenario

    changed.undo()
    assert np.array_equal(paths(changed), paths(untouched))


def test_more_predators_or_a_lifted_agreement_leave_the_past_alone():
    run = live("cooperative")
    run.advance(3)
    before = paths(run)
    run.intervene({"set": {"predators.pressure": 2.0}})
    run.intervene({"set": {"agreement": False}})
    assert np.array_equal(paths(run), before)
    assert [words[-25:] for _, words in told(run)] == [
        " times the usual level: 2",
        "no agreement on quotas",
    ]


def test_the_list_of_changes_gives_the_amounts():
    run = live(changes={"policy.head_tax": {"per_animal": -172, "until_year": 5}})
    bring_in(run, "policy.herd_cap")
    run.intervene({"set": {"agreement.fine": 1200.0}, "icing": True})
    assert told(run) == [
        (1, "a cap of 47 reindeer per 10 km² in summer"),
        (1, "an agreement on quotas, with a fine of 1,200 NOK; an icing winter"),
        (5, "an end to the aid for each reindeer"),
    ]


def test_undo_takes_back_the_one_change_that_was_made_last():
    run = live()
    run.advance(6)
    run.intervene({"icing": True})
    run.revise(run.start.changed({"years": 2}))
    run.revise(run.start.changed({"years": 8}))
    bring_in(run, "policy.head_tax")
    bring_in(run, "policy.herd_cap")
    for years in ([3, 7], [7], []):
        run.undo()
        assert [turn.year for turn in run.turns] == years


def test_a_loaded_scenario_s_changes_can_be_removed():
    events = [{"year": 2, "icing": True}, {"year": 3, "set": {"policy.head_tax.per_animal": 90}}]
    run = live(changes={"events": events})
    run.intervene({"set": {"predators.pressure": 2.0}})
    for left in (2, 1, 0):
        run.remove(run.turns[-1].event)
        assert len(run.turns) == left
    assert run.scenario == live().scenario


@pytest.mark.parametrize(
    "table", ["policy.weight_norm", "policy.trial_cap", "policy.predator_quota"]
)
def test_a_policy_with_memory_gives_the_same_numbers_after_undo_as_a_rerun(table):
    run = live(changes={"years": 14, "monitoring": {"weight_error": 1, "predator_error": 0.2}})
    run.advance(1)
    bring_in(run, table)
    run.advance(5)
    run.intervene({"set": {table: False}})
    run.advance(3)
    run.undo()
    run.advance(14)
    again = herders.build_model(scenario_from_text(run.scenario_file().decode(), ""), worlds=3)
    while again.running:
        again.step()
    np.testing.assert_equal(run.model.history.columns(), again.history.columns())


@pytest.mark.slow
def test_the_story_says_why_the_herds_grow_and_what_a_tax_does():
    run = live("fresh", {"years": 40})
    run.advance(25)
    weights, view = run.model.history.columns()["calf_weight"].mean(axis=1), run.told()
    assert f"weighs {weights[-1]:.1f} kg, down from {weights[0]:.1f}" in view.story
    assert "lichen has worn down" in view.story and "falls on everyone" in view.story
    assert "as one owner (the optimum)" in view.status
    bring_in(run, "policy.head_tax")
    run.advance(15)
    taxed = run.told()
    assert taxed.story.startswith("Since the change in year 26, the herds have shrunk by")
    assert "falls on everyone" not in taxed.story
    assert "long run" not in taxed.status and "the lichen grew over" in taxed.status


@pytest.mark.slow
def test_a_real_place_is_told_in_animals_nok_and_calendar_years():
    run = live("district")
    assert run.told().story.startswith("The run starts from 4,800 reindeer")
    bring_in(run, "policy.herd_cap")
    run.advance(3)
    view, count = run.view(), run.model.history.columns()["count"][-1].mean()
    assert view.story.startswith("Since 2025") and "km²" not in view.story + view.status
    assert f"{round(count, -1):,.0f} reindeer in spring" in view.status
    assert "million NOK a year." in view.status
    assert told(run) == [(1, "a cap of 4,320 reindeer, reached in 3 years")]
    steady = next(solve_and_draw(run.scenario, TheoryPanels())).page.blocks[0]
    assert steady.header[1] == "Reindeer" and "km²" not in steady.note


def test_an_agreement_takes_hold_only_after_a_herd_cap():
    def keepers(changes):
        run = live(changes={"years": 40} | changes)
        run.advance(19)
        bring_in(run, "agreement")
        run.advance(40)
        return run.model.history.columns()["keepers"][-1].mean()

    assert keepers({}) == 0
    assert keepers({"policy.herd_cap.until_year": 20}) > 0.9


def test_the_student_s_agreement_holds_unravels_and_does_not_return():
    run = live(changes={"years": 100, "policy.herd_cap": {"from_year": 21, "until_year": 41}})
    for year, fine in ((40, 1200.0), (70, 100.0), (85, 1200.0)):
        run.advance(year - run.year)
        run.intervene({"set": {"agreement.fine": fine}})
    run.advance(15)
    density = run.model.history.columns()["density"].mean(axis=1)
    assert density[[19, 69, 84, 99]] == pytest.approx([79, 47, 79, 79], abs=3)


def test_a_policy_that_has_run_out_can_be_brought_in_again():
    run = live(changes={"policy.head_tax": {"per_animal": 50, "until_year": 2}})
    run.advance(3)
    bring_in(run, "policy.head_tax")
    run.advance(2)
    taxed = run.model.history.columns()["transfers"][:, 0] < 0
    assert taxed.tolist() == [True, False, False, True, True]


def test_a_refused_change_leaves_the_run_as_it_was():
    run = live()
    run.advance(2)
    model = run.model
    with pytest.raises(herders.InputError, match="at least 0"):
        run.intervene({"set": {"predators.pressure": -1.0}})
    assert (run.model, run.changes) == (model, ())
    with pytest.raises(herders.InputError, match="so already"):
        bring_in(run, "predators")
    run.advance(100)
    with pytest.raises(herders.InputError, match="the run is over"):
        run.intervene({"icing": True})


@pytest.mark.slow
def test_a_change_is_marked_on_every_chart_over_time_and_the_picture_keeps_its_unit():
    run = live()
    run.advance(2)
    before = run.view()
    run.intervene({"icing": True})
    same = [title for title, png in run.view().pictures.items() if png == before.pictures[title]]
    assert (len(before.pictures), same) == (5, ["Income by herder"])
    run.revise(run.start.changed({"pasture.initial_density": 35, "policy.herd_cap.density": 35}))
    assert run.view().scene.unit == before.scene.unit


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"herders.all.count": 1, "replicates": 1, "years": 1}, "In the first autumn"),
        ({"pasture.initial_density": 0}, "died out"),
        ({"economy.meat_price": 0, "network.kind": "siidas"}, "Since year 1"),
        ({"lichen": True, "uncertain": {"pasture.area_km2": [900.0, 2e3]}}, "Since year 1"),
    ],
)
def test_odd_pastures_are_drawn_and_described(changes, words):
    run = live(changes=changes)
    run.advance(8)
    assert words in run.view().story


def test_under_doubt_the_rules_change_and_theory_is_at_the_stated_values():
    run = live("lichen", {"uncertain": {"pasture.capacity": {"low": 80, "high": 120}}})
    run.advance(3)
    bring_in(run, "policy.head_tax")
    run.intervene({"set": {"pasture.capacity": 90.0}})
    assert run.coming.policy["head_tax"].per_animal == round(
        herders.solve(run.start).corrective_tax
    )
    assert run.turns[-1].words.endswith("can carry: 90 animals per 10 km²")


@pytest.mark.slow
def test_theory_gives_the_spread_of_its_states_under_doubt():
    scenario = herders.load_scenario("commons", {"uncertain": {"pasture.capacity": [80, 120]}})
    table = under_doubt(scenario)
    low, high = (herders.equilibrium("commons", {"pasture.capacity": k}).nash for k in (80, 120))
    assert table.rows[0][:2] == ["Commons (Nash)", f"{low['density']:.1f} to {high['density']:.1f}"]


def test_a_kept_backdrop_gives_the_picture_that_a_fresh_one_does():
    def picture(panel, height):
        png = panel.png(
            "same",
            lambda axes: axes.set(xlim=(0, 1), ylim=(0, 3)),
            lambda axes: axes.plot([0, 1], [0, height], color="red", label="line"),
        )
        return matplotlib.image.imread(io.BytesIO(png))

    used = Panel((3, 2), 1)
    first, second = picture(used, 1), picture(used, 2)
    assert not np.array_equal(first, second)
    assert np.array_equal(second, picture(Panel((3, 2), 1), 2))


@pytest.mark.slow
def test_no_panel_is_clipped_and_no_legend_hides_data(monkeypatch):
    figures, legend_below = [], style.legend_below

    def noting(figure, columns):
        figures.append(figure)
        legend_below(figure, columns)

    monkeypatch.setattr(style, "legend_below", noting)
    run = live("fresh", {"herders.with a very long name.count": 30, "network.kind": "siidas"})
    bring_in(run, "policy.weight_norm")
    bring_in(run, "policy.predator_quota")
    run.advance(8)
    assert [*run.view().pictures][:4] == ["Density", "Reindeer", "Calf weight", "Lynx"]
    list(solve_and_draw(herders.load_scenario("cooperative"), TheoryPanels()))
    assert len(figures) == 13
    for figure in figures:
        plot, legend = figure.axes[0].get_tightbbox(), figure.legends[0].get_window_extent()
        assert not plot.overlaps(legend)
        for box in (plot, legend):
            assert all(figure.bbox.contains(*xy) for xy in box.corners()), figure.axes[0]
        assert not figure.axes[0].get_autoscalex_on()  # or the data would leave its kept backdrop


@pytest.mark.slow
def test_playing_waits_for_the_browser():
    run, pace = live(), Pace()
    playback = Playback(run, pace)
    with ThreadPoolExecutor(1) as player:
        player.submit(playback.step).result()
        assert run.year == 0
        pace.note(update_counter.peek())
        player.submit(playback.step).result()
    assert run.year == 1


def test_undo_brings_back_what_was_removed_and_nothing_else_goes():
    run = live(changes={"events": [{"year": 2, "icing": True}]})
    for table in ("policy.head_tax", "policy.herd_cap"):
        run.advance(2)
        bring_in(run, table)
    whole = run.scenario
    for place in (0, 1):
        run.remove(run.turns[place].event)
        run.undo()
        assert run.scenario == whole
