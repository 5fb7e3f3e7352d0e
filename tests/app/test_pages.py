"""The tabs in Chromium. The `visit` fixture also checks for errors and outside requests."""

import html
import io
import re
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import herders
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.metrics import METRICS

pytestmark = pytest.mark.browser

SMALL = {"years": 40, "replicates": 20}
RULES, SETTINGS = "[aria-label='Change the rules']", "[aria-label=Settings]"

# Elements that stick out of their column, and neighbours that cover each other.
MISPLACED = """() => {
  const box = (element) => element.getBoundingClientRect();
  const parts = [...document.querySelectorAll(
    ".herders :is(button, select, input, img, p, h1, h2, .name, .year, .scroll, nav span)"
  )].filter((element) => box(element).width > 0 && !element.matches(".scroll img"));
  const faults = parts.filter((element) => {
    const own = box(element), column = box(element.closest("aside, main, header"));
    const cut = element.matches(innerWidth < 1000 ? ".name, p" : ".scroll, .name, h1, p")
      && element.scrollWidth > element.clientWidth + 1;
    return cut || own.left < column.left - 1 || own.right > column.right + 1;
  });
  parts.forEach((one, index) => parts.slice(index + 1).forEach((other) => {
    const a = box(one), b = box(other);
    const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
    const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
    const together = one.closest("aside, main, header").contains(other);
    if (together && across > 1 && down > 1 && !one.contains(other)) faults.push(one, other);
  }));
  return faults.map((element) => element.outerHTML.slice(0, 120));
}"""

# The bar may come and go between two looks at the page.
NOTE_PROGRESS = """() => new MutationObserver(() => {
  window.progressShown ||= !!document.querySelector("main progress");
}).observe(document.body, { childList: true, subtree: true })"""

HIDE_THE_PAGE = """() => {
  Object.defineProperty(document, "hidden", { value: true, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
  delete document.hidden;
}"""


def assert_tidy(visitor):
    for width, height in ((375, 740), (768, 1024), (1280, 720)):
        visitor.page.set_viewport_size({"width": width, "height": height})
        visitor.page.wait_for_function("[...document.images].every((image) => image.complete)")
        assert visitor.page.evaluate(MISPLACED) == []


def amounts(state):
    return f"{state['density']:.1f} animals and a market profit of {state['profit']:,.0f} NOK"


def test_a_run_changed_on_the_page_is_repeated_by_the_command_line(visit, cli):
    visitor = visit()
    visitor.step(1, 2)
    visitor.type("policy.head_tax.per_animal", "250", RULES)
    visitor.press("Bring in")
    visitor.sees("Year 3: head tax brought in")
    visitor.step(3)
    visitor.press("Send an icing winter")
    visitor.sees("Year 4: icing winter")
    visitor.step(4)
    visitor.press("Lift")
    visitor.sees("Year 5: head tax lifted")
    visitor.button("Predators").first.click()
    visitor.type("predators.pressure", "1,5", RULES)
    visitor.press("Change")
    visitor.sees("predators pressure set to 1.5")
    shown = visitor.finish()
    assert_tidy(visitor)

    results = pd.read_csv(visitor.download("Save results (CSV)"))
    answer = cli.json("run", visitor.download("Save scenario"), "--out=again")
    assert amounts(answer["long_run"]) in shown
    again = pd.read_parquet(cli.folder / "again" / "years.parquet")
    again = again.sort_values(["replicate", "year"], ignore_index=True)
    pd.testing.assert_frame_equal(results, again[results.columns], check_dtype=False, rtol=1e-12)
    assert set(results.loc[results["transfers"] < 0, "year"]) == {3, 4}
    assert set(results.loc[results["icing"] > 0, "year"]) == {4}


def test_first_load_reset_and_the_command_line_agree_and_settings_survive_resets(visit, cli):
    visitor = visit()
    first = visitor.finish()
    command = ("run", "commons", "--set=years=40", "--set=replicates=20")
    assert amounts(cli.json(*command)["long_run"]) in first
    visitor.press("Reset")
    visitor.in_year(0)
    assert visitor.finish() == first

    visitor.type("herders.all.count", "3")
    visitor.press("Economy")
    visitor.type("economy.meat_price", "70")
    changed = herders.run("commons", SMALL | {"herders.all.count": 3, "economy.meat_price": 70})
    expected = amounts(changed.to_json()["long_run"])
    expect(visitor.finding).to_contain_text(expected)
    for _ in range(2):
        visitor.press("Reset")
        visitor.in_year(0)
        expect(visitor.box("economy.meat_price")).to_have_value("70")
        assert expected in visitor.finish()


def test_two_visitors_do_not_share_a_model(visit):
    one, other = visit(), visit()
    one.choose("scenario", "cooperative")
    one.sees("200 worlds")
    one.step(1, 2)
    one.sees("keep the agreement")
    other.step(1)
    expect(other.finding).not_to_contain_text("agreement")
    assert herders.load_scenario(other.download("Save scenario")) == herders.load_scenario(
        "commons", SMALL
    )
    assert (one.year, other.year) == (2, 1)


def test_rules_change_while_it_plays_and_ctrl_c_stops_the_server(visit, own_server):
    visitor = visit(server=own_server)
    visitor.play_past(2)
    visitor.type("policy.head_tax.per_animal", "lots", RULES)
    visitor.press("Bring in")
    visitor.sees("a value above was refused")
    visitor.box("policy.head_tax.per_animal", RULES).fill("100")
    visitor.press("Bring in")  # with no Enter, so the value and the click arrive together
    visitor.sees("head tax brought in at 100 NOK a year")
    visitor.press("❚❚")
    expect(visitor.button("Step")).to_be_enabled()
    visitor.play_past(visitor.year + 1)
    assert own_server.interrupt() == 0
    visitor.page.goto("about:blank")
    visitor.faults.clear()  # the page has tried to find its server again


def test_play_stops_on_a_hidden_tab(visit):
    visitor = visit()
    visitor.type("years", "1000")
    visitor.sees("Year 0 of 1,000")
    visitor.play_past(1)
    visitor.go_to("What if")
    visitor.go_to("Pasture")
    expect(visitor.button("▶")).to_be_visible()
    visitor.play_past(visitor.year + 1)
    visitor.page.evaluate(HIDE_THE_PAGE)
    expect(visitor.button("▶")).to_be_visible()
    visitor.step(visitor.year + 1)


def test_lichen_weather_and_doubt_are_set_on_the_page(visit):
    visitor = visit()
    visitor.field("lichen").get_by_role("checkbox").check()
    expect(visitor.page.get_by_alt_text("Lichen, year 0")).to_be_visible()
    visitor.type("weather.variation", "0.2")
    visitor.press("Doubt")
    visitor.choose("doubt", "lichen.effect")
    visitor.type("uncertain.lichen.effect", "0 to 0,3")
    visitor.sees("In doubt: runs draw it from 0 to 0.3")
    changes = {"weather.variation": 0.2, "uncertain.lichen.effect": {"low": 0, "high": 0.3}}
    expected = herders.run("commons", SMALL | {"lichen": True} | changes).to_json()["long_run"]
    assert amounts(expected) in visitor.finish()
    assert_tidy(visitor)
    visitor.go_to("Theory")
    visitor.press("Solve under doubt")
    visitor.sees("The lowest and highest in 12 worlds")
    visitor.choose("scenario", "finnmark")
    expect(visitor.field("economy.meat_price")).to_contain_text("cannot affect the herds")
    visitor.choose("scenario", "lichen")
    visitor.go_to("What if")
    tax = round(herders.solve(herders.load_scenario("lichen")).corrective_tax)
    expect(visitor.box("policy.head_tax.per_animal", "main")).to_have_value(str(tax))


def test_a_game_takes_the_changed_rules_and_outlasts_leaving_the_page(visit, cli):
    visitor, other = visit(), visit("/play")
    page, game = visitor.page, visitor.page.frame_locator("iframe")
    heading, play = game.locator("h1"), game.get_by_role("button", name="Slaughter")
    visitor.step(1, 2)
    visitor.press("Herd cap")
    visitor.press("Bring in")
    visitor.sees("herd cap brought in")
    visitor.go_to("Play a herder")
    expect(game.get_by_text("In force: a cap of 47")).to_be_visible()
    expect(game.get_by_text("more will be slaughtered than you chose")).to_be_visible()

    game.locator("#calves").press("End")
    visitor.go_to("Theory")
    page.go_back()
    expect(game.locator("#calves-rate")).to_have_text("100%")
    play.dblclick(delay=60)
    expect(heading).to_have_text("Autumn 2 of 20")
    expect(play).to_be_enabled()
    play.press("Enter")
    expect(heading).to_have_text("Autumn 3 of 20")
    assert_tidy(visitor)
    page.reload()
    expect(game.get_by_text("are not those of this game")).to_be_visible()
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    game.get_by_role("button", name="New game").click()
    expect(heading).to_have_text("Autumn 3 of 20")
    assert "Leave this game?" in asked[0]

    with page.expect_download() as saved:
        game.get_by_role("link", name="Save the game").click()
    saved.value.save_as(file := cli.folder / "game.toml")
    cli("run", file, "--per-herder", "--out=again")
    hers = pd.read_parquet(cli.folder / "again" / "herders.parquet").query("herder == 11")
    incomes = [f"{income:,.0f}" for income in hers["income"]][::-1]

    theirs = other.page.frame_locator("iframe")
    expect(theirs.locator("h1")).to_have_text("Autumn 1 of 20")
    other.upload("game.toml", file.read_text("utf-8"))
    expect(theirs.get_by_text("your saved game, with 2 autumns played")).to_be_visible()
    for frame in (game, theirs):
        frame.locator("summary").click()
        expect(frame.locator("#accounts td:last-child")).to_have_text(incomes)


def test_a_workbook_becomes_a_brief_that_nobody_else_sees(visit):
    visitor, other = visit("/district"), visit("/district")
    alert = visitor.page.locator("main").get_by_role("alert")
    for name, data, message in [
        ("big.csv", b"1" * 3_000_000, "limit of 2 MB"),
        ("broken.xlsx", b"PK\x03\x04 and no more", "broken.xlsx"),
    ]:
        visitor.upload(name, data, "Load a spreadsheet")
        expect(alert.first).to_contain_text(message)

    name, workbook = "=<b id=bold>{{ 6*7 }}$x^", io.BytesIO()
    table = pd.read_csv(EXAMPLE_TABLE, skiprows=1).query("District != 'Kyst'")
    table = table.replace({"District": {"Vidde": name}}).rename(columns={table.columns[2]: "Ours"})
    with pd.ExcelWriter(workbook) as writer:
        table.groupby("District").tail(8).to_excel(writer, index=False)
        for cell in writer.book.active["A"]:
            cell.data_type = "s"
    visitor.upload("mine.xlsx", workbook.getvalue(), "Load a spreadsheet")
    expect(alert.first).to_contain_text("the list “Animals counted”")
    visitor.choose("count", "Ours", "main")
    visitor.choose("which", name, "main")
    visitor.choose("under", "norway", "main")
    for policy in ("deep_cap", "wintering_tax", "no_calf_premium", "no_compensation"):
        visitor.field(policy, "main").get_by_role("checkbox").uncheck()
    visitor.type("economy.meat_price", "80,5", "main")
    visitor.press("Write the brief")
    expect(visitor.page.locator("progress")).to_be_visible()
    visitor.press("Stop")
    visitor.sees("The work was stopped")
    visitor.press("Write the brief")
    expect(visitor.button("Save the brief")).to_be_visible()
    assert_tidy(visitor)
    saved = visitor.download("Save the brief").read_text("utf-8")
    assert visitor.finding.inner_text() in html.unescape(saved)
    assert html.escape(name) in saved and "<b id" not in saved
    assert "80.5 NOK per kg, set for this brief" in saved
    assert "End to the production premium" in saved and "End to the calf" not in saved
    expect(visitor.page.locator("#bold")).to_have_count(0)

    visitor.press("Open on the other tabs")
    visitor.sees("in what is in doubt")
    visitor.step(1)
    expect(other.page.get_by_text("Check the columns")).to_have_count(0)
    other.go_to("Pasture")
    expect(other.field("scenario")).not_to_contain_text("bold")


def test_a_refused_value_is_explained_beside_its_control_and_the_run_stays(visit):
    visitor = visit()
    visitor.step(1)
    before = visitor.finding.inner_text()
    for key, text, message in [
        ("herders.all.count", "many", "'many' is not a number"),
        ("herders.all.count", "0", "the counts add up to 0; make it at least 1"),
        ("predators.pressure", "-1", "must be at least 0"),
        ("years", "90000", "at most 1,000 years"),
    ]:
        visitor.type(key, text, SETTINGS)
        expect(visitor.field(key, SETTINGS).get_by_role("alert")).to_contain_text(message)
    assert visitor.finding.inner_text() == before
    assert_tidy(visitor)
    visitor.type("years", "30")
    visitor.sees("Year 1 of 30")
    expect(visitor.field("years").get_by_role("alert")).to_have_count(0)

    visitor.choose("herders.all.strategy", "brittle")
    expect(visitor.finding).not_to_have_text(before)
    visitor.press("To the end")
    visitor.sees(re.compile("The run has stopped: .*year 3.*ZeroDivisionError"))
    visitor.in_year(2)


def test_an_upload_is_loaded_or_refused_and_its_text_stays_text(visit):
    visitor = visit()
    visitor.step(1)
    for text, message in [
        ("years = = 3", "line 1"),
        ('base = "plugin.py"', "must be a preset"),
        (b"#" * 3_000_000, "limit of 100 kB"),
    ]:
        visitor.upload("mine.toml", text)
        expect(visitor.page.locator(".file").get_by_role("alert")).to_contain_text(message)
    assert visitor.year == 1

    name = "<b id=bold>{{ 6*7 }} $x^{$"
    groups = f'[herders."{name}"]\ncount = 2\n[herders.b]\ncount = 3\nstrategy = "fixed"'
    visitor.upload("<i id=bold>.toml", f"years = 5\nreplicates = 2\n{groups}".encode("utf-16"))
    visitor.sees("5 herders share")
    visitor.sees(f"Group: {name}")
    visitor.finish(5)
    visitor.go_to("Theory")
    expect(visitor.page.get_by_role("cell", name=name)).to_be_visible()
    expect(visitor.page.locator("#bold")).to_have_count(0)


def test_what_if_ranks_the_variants_as_compare_does(visit):
    visitor = visit("/what-if")
    visitor.type("policy.head_tax.per_animal", "100", "main")
    visitor.choose("add", "preset:sweden", "main")
    visitor.upload("=dear.toml", "economy.meat_price = 60", "Load a variant file")
    expect(visitor.page.locator(".variant:not(.new)")).to_have_count(4)
    visitor.page.evaluate(NOTE_PROGRESS)
    visitor.press("Compare")
    expect(visitor.page.get_by_alt_text("Paths")).to_be_visible()
    assert visitor.page.evaluate("window.progressShown")
    assert_tidy(visitor)

    variants = {
        "Head tax": {"policy.head_tax.per_animal": 100},
        "Herd cap": {"policy.herd_cap": {}},
        "Sweden": "sweden",
        "=dear": {"economy.meat_price": 60},
    }
    expected = herders.compare("commons", variants, SMALL, workers=1)
    money = METRICS["present_value"].format
    rows = visitor.page.locator("table", has_text="Best in").locator("tr").all_inner_texts()[1:]
    assert [row.split("\t")[1] for row in rows] == [
        money(expected.variants[name]["present_value"]["difference"], signed=True)
        for name in expected.ranking
    ]
    assert "Who gains" in visitor.download("Save report").read_text("utf-8")
    with zipfile.ZipFile(visitor.download("Save tables and scenarios")) as archive:
        assert "scenario.toml" in archive.namelist()
        assert "'=dear" in set(pd.read_csv(archive.open("differences.csv"))["variant"])

    visitor.type("herders.all.count", "5")
    visitor.sees("Press Compare again")


def test_theory_follows_its_sliders(visit):
    visitor = visit("/theory")
    pictures = visitor.page.locator(".theory img")
    expect(pictures).to_have_count(3)
    expect(visitor.finding).to_contain_text(amounts(herders.equilibrium("commons").nash))
    assert_tidy(visitor)
    before = [picture.screenshot() for picture in pictures.all()]
    source = pictures.last.get_attribute("src")

    # The slider is moved and not yet let go.
    slider = visitor.field("herders.all.count").get_by_role("slider")
    slider.evaluate("(slider) => { slider.value = 4; slider.dispatchEvent(new Event('input')) }")
    few = herders.equilibrium("commons", {"herders.all.count": 4})
    expect(visitor.finding).to_contain_text(amounts(few.nash))
    expect(pictures.last).not_to_have_attribute("src", source)
    assert not {picture.screenshot() for picture in pictures.all()} & set(before)
    visitor.go_to("Pasture")
    visitor.sees("4 herders share")
