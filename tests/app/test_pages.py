"""The tabs in Chromium. The `visit` fixture also checks for errors and outside requests."""

import html
import io
import re
import tomllib
import zipfile
from urllib.parse import urljoin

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
  )].filter((element) => box(element).width > 0 && !element.matches(".scroll img, p:empty"));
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

# A sign of work may come and go between two looks at the page.
NOTE_SEEN = """(selector) => new MutationObserver(() => {
  window.seen ||= !!document.querySelector(selector);
}).observe(document.body, { childList: true, characterData: true, subtree: true })"""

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


def assert_small_and_cached(visitor):
    files = visitor.page.evaluate("performance.getEntries().map((own) => own.transferSize || 0)")
    assert sum(files) > 500_000 and sum(files) + visitor.received < 1_500_000
    bundle = visitor.page.locator("script[src*=solara-vuetify-app]").get_attribute("src")
    reply = visitor.page.request.head(urljoin(visitor.page.url, bundle))
    assert "immutable" in reply.headers["cache-control"]


def amounts(state):
    return f"{state['density']:.1f} animals and a market profit of {state['profit']:,.0f} NOK"


def test_a_run_changed_on_the_page_is_repeated_by_the_command_line(visit, cli):
    visitor = visit()
    visitor.step(1, 2)
    visitor.type("policy.head_tax.per_animal", "1,200", RULES)
    visitor.press("Bring in")
    expect(visitor.page.get_by_text("Year 3: a tax of 1,200 NOK a reindeer")).to_be_in_viewport()
    visitor.step(3)
    visitor.press("Send an icing winter")
    visitor.sees("Year 4: an icing winter")
    visitor.step(4)
    visitor.press("Lift")
    visitor.sees("Year 5: an end to the head tax")
    visitor.button("Predators").first.click()
    visitor.type("predators.pressure", "1,5", RULES)
    visitor.press("Change")
    visitor.sees("times the usual level: 1.5")
    visitor.page.reload()
    visitor.in_year(4)
    expect(visitor.field("scenario")).to_contain_text("Your edits stay")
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
    visitor.in_year(0)
    assert_small_and_cached(visitor)
    first = visitor.finish()
    command = ("run", "commons", "--set=years=40", "--set=replicates=20")
    assert amounts(cli.json(*command)["long_run"]) in first
    visitor.press("Reset")
    visitor.in_year(0)
    expect(visitor.button("Reset")).to_be_focused()
    visitor.press("Send an icing winter")
    visitor.press("Undo")
    expect(visitor.button("Undo")).to_be_disabled()
    expect(visitor.page.locator(f"{RULES} :focus")).to_contain_text("Undo")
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


def test_rules_change_in_play_and_a_hidden_tab_stops_it_and_ctrl_c_the_server(visit, own_server):
    visitor = visit(server=own_server)
    visitor.play_past(2)
    visitor.type("policy.head_tax.per_animal", "lots", RULES)
    visitor.press("Bring in")
    visitor.sees("a value above was refused")
    visitor.box("policy.head_tax.per_animal", RULES).fill("100")
    visitor.press("Bring in")  # with no Enter, so the value and the click arrive together
    visitor.sees("a tax of 100 NOK a reindeer")
    visitor.press("❚❚")
    expect(visitor.button("Step")).to_be_enabled()
    visitor.play_past(visitor.year)
    visitor.go_to("What if")
    visitor.go_to("Pasture")
    expect(visitor.button("▶")).to_be_visible()
    visitor.play_past(visitor.year)
    visitor.page.evaluate(HIDE_THE_PAGE)
    expect(visitor.button("▶")).to_be_visible()
    visitor.play_past(visitor.year)
    assert own_server.interrupt() == 0
    visitor.page.goto("about:blank")
    visitor.faults.clear()  # the page has tried to find its server again


def test_doubt_a_policy_and_a_user_s_process_are_set_on_the_page(visit):
    visitor = visit("/what-if")
    visitor.press("Policy")
    visitor.tick("policy.head_tax")
    expect(visitor.box("policy.head_tax.per_animal")).to_have_value("292")
    visitor.press("Policy")
    visitor.press("Your processes of nature")
    visitor.tick("nature.drought")
    visitor.type("nature.drought.factor", "0.5")
    visitor.press("Doubt")
    visitor.choose("doubt", "predators.pressure")
    visitor.type("uncertain.predators.pressure", "0 to 1,5")
    visitor.sees("In doubt: runs draw it from 0 to 1.5")
    saved = tomllib.loads(visitor.download("Save scenario").read_text("utf-8"))
    assert saved["nature"] == {"drought": {"factor": 0.5}}
    assert saved["uncertain"] == {"predators.pressure": {"low": 0, "high": 1.5}}
    visitor.choose("add", "nature.drought", "main")
    expect(visitor.box("nature.drought.factor", "main")).to_have_value("0.5")
    visitor.tick("nature.drought", to=False)
    visitor.go_to("Theory")
    visitor.press("Solve under doubt")
    visitor.sees("The lowest and highest in 12 worlds")


def test_a_game_takes_the_changed_rules_and_outlasts_leaving_the_page(visit, cli):
    visitor, other = visit(), visit("/play")
    page, game = visitor.page, visitor.page.frame_locator("iframe")
    heading, play = game.locator("h1"), game.get_by_role("button", name="Slaughter")
    visitor.step(1, 2)
    visitor.press("Herd cap")
    visitor.press("Bring in")
    visitor.sees("Year 3: a cap of 47")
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
    visitor.sees("A new game begins with the rules that you changed")
    visitor.type("predators.pressure", "2")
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
        expect(frame.locator("#accounts td:first-of-type")).to_have_text(incomes)


def test_a_workbook_becomes_a_brief_and_a_run_that_nobody_else_sees(visit):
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
    visitor.type("under.animals", "9000", "main")
    visitor.choose("which", name, "main")
    expect(visitor.box("under.animals", "main")).to_have_value("")  # it was another district's
    visitor.upload("broken.xlsx", b"\0\1\2 and no more", "Load a spreadsheet")
    expect(alert.first).to_contain_text("mine.xlsx is still loaded")
    expect(alert.first).to_contain_text("nor is it a workbook")
    visitor.tick("under.norway", "main")
    unwanted = "cap deep_cap trial weight_norm rebated_tax wintering_tax no_calf_premium"
    for policy in (*unwanted.split(), "no_compensation"):
        visitor.tick(policy, "main", to=False)
    visitor.type("economy.meat_price", "80,5", "main")
    visitor.press("Write the brief")
    expect(visitor.page.locator("progress")).to_be_visible()
    visitor.upload("empty.csv", "just words", "Join another file")
    expect(visitor.page.get_by_text("Your question")).to_have_count(0)
    visitor.press("Stop")
    visitor.sees("The work was stopped")
    visitor.press("Remove the joined files")
    expect(visitor.page.get_by_text("The work was stopped")).to_have_count(0)
    expect(visitor.box("economy.meat_price", "main")).to_have_value("80.5")
    visitor.page.reload()
    expect(visitor.box("economy.meat_price", "main")).to_have_value("80.5")
    expect(visitor.page.get_by_text("Restoring your work").locator("visible=true")).to_have_count(0)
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
    visitor.sees("2024 (year 0 of 20)")
    expect(other.page.get_by_text("Check the columns")).to_have_count(0)
    other.go_to("Pasture")
    other.step(1)
    expect(other.finding).to_contain_text("per 10 km²")
    visitor.sees("2024 (year 0 of 20)")
    expect(other.field("scenario")).not_to_contain_text("bold")


def test_a_reload_keeps_the_year_of_a_scenario_that_she_has_not_edited(visit):
    visitor = visit()
    visitor.step(1, 2)
    visitor.page.reload()
    visitor.in_year(2)


def test_a_refused_value_or_file_is_explained_and_the_run_stays_and_text_stays_text(visit):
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

    for text, message in [
        ("years = = 3", "line 1"),
        ('base = "plugin.py"', "must be a preset"),
        (b"#" * 3_000_000, "limit of 100 kB"),
    ]:
        visitor.upload("mine.toml", text)
        expect(visitor.page.locator(".file").get_by_role("alert")).to_contain_text(message)
    assert visitor.year == 2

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
    visitor.page.evaluate(NOTE_SEEN, "main progress")
    visitor.press("Compare")
    expect(visitor.page.get_by_alt_text("Paths")).to_be_visible()
    assert visitor.page.evaluate("window.seen")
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
    visitor.sees("Nash equilibrium, is where")
    visitor.page.evaluate(NOTE_SEEN, ".solving:not(:empty)")

    # The slider is moved and not yet let go.
    slider = visitor.field("herders.all.count").get_by_role("slider")
    slider.evaluate("(slider) => { slider.value = 4; slider.dispatchEvent(new Event('input')) }")
    few = herders.equilibrium("commons", {"herders.all.count": 4})
    expect(visitor.finding).to_contain_text(amounts(few.nash))
    expect(pictures.last).not_to_have_attribute("src", source)
    assert not {picture.screenshot() for picture in pictures.all()} & set(before)
    assert visitor.page.evaluate("window.seen")
    visitor.go_to("Pasture")
    visitor.sees("4 herders share")

    # On a phone, a control and what it changes are in sight together.
    visitor.page.set_viewport_size({"width": 375, "height": 740})
    visitor.press("Scenario and settings")
    visitor.press("Bring in")
    visitor.sees("Year 1: a tax of")
    visitor.go_to("Theory")
    expect(visitor.finding).to_contain_text("about the cooperative optimum")
    visitor.box("predators.pressure").scroll_into_view_if_needed()
    expect(visitor.finding).to_be_in_viewport()


def test_the_example_is_served_on_stock_solara_viz(visit, example_server):
    visitor = visit(server=example_server)
    pictures = visitor.page.locator("img[src^=blob]")
    expect(pictures).to_have_count(3)
    expect(visitor.page.get_by_role("slider")).to_have_count(5)  # two are Mesa's own
    before = [picture.get_attribute("src") for picture in pictures.all()]
    twenty_herders = pictures.first.screenshot()
    visitor.press("Step")
    for picture, source in zip(pictures.all(), before, strict=True):
        expect(picture).not_to_have_attribute("src", source)
    visitor.page.get_by_role("slider").nth(2).press("Home")
    stepped = pictures.first.get_attribute("src")
    visitor.press("Reset")
    expect(pictures.first).not_to_have_attribute("src", stepped)
    assert pictures.first.screenshot() != twenty_herders
