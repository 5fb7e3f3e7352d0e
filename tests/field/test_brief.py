import html
import re
import shutil
import subprocess

import numpy as np
import pytest

import herders
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.calibration.simulated import simulated_district
from herders.experiments.building import worlds_of
from herders.experiments.jobs.brief import menu
from herders.experiments.jobs.brief.menu import MENU
from herders.experiments.reports.units import between, rounded

pytestmark = pytest.mark.slow

SMALL = {"replicates": 40, "herders.all.count": 6}
TAX = "policy.head_tax.per_animal"
NAME = "<b>$x$ & =1+1</b>"


@pytest.fixture(scope="module")
def table():
    return (
        herders.read_field_table(EXAMPLE_TABLE)
        .data.query("district == 'Vidde'")
        .drop(columns="row")
    )


@pytest.fixture(scope="module")
def standard(table, tmp_path_factory):
    out = tmp_path_factory.mktemp("brief")
    return herders.brief(table.assign(district=NAME), changes=SMALL, out=out)


def words(page):
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL))


def block(found, title):
    return next(block for block in found.page().blocks if block.title.startswith(title))


def test_the_standard_menu_is_scaled_to_the_district(standard, table):
    assert [*standard.names, "fewer_predators"] == list(
        MENU
    ) and standard.ranked_by == "total_value"
    cap = standard.changes["deep_cap"]["policy.herd_cap.animals"]
    assert cap == pytest.approx(0.75 * table["count"].iloc[-1], rel=0.005)
    assert standard.scenario.first_year == table.year.max() + 1 == standard.horizon[0]


def test_the_page_is_plain_and_stands_alone(standard):
    page = (standard.folder.path / "report.html").read_text("utf-8")
    assert NAME not in page and NAME in words(page)
    assert not re.findall(r"\w_\w|\b[a-z]+\.[a-z]+\.|\bnan\b|10 km²", words(page))
    assert not re.findall(r"(?:src|href)=\"(?!data:)", page)
    assert herders.open_results(standard.folder.path).html() == page


def test_its_figures_follow_from_the_runs(standard):
    best, area = standard.ranking[0], standard.scenario.pasture.area_km2 / 10
    values = standard.runs.pivot(index="replicate", columns="variant", values="total_value")
    gain = (values[best] - values["(base)"]) * area
    assert between(*gain.quantile([0.1, 0.9]), signed=True) in standard.page().finding
    years = standard.years.assign(meat=standard.years.revenue * area / 53.7)
    late = years[years.year > 15].groupby("variant").meat.mean()
    assert standard.change(best, "meat")["difference"] == pytest.approx(late[best] - late["(base)"])
    for name in standard.names:  # what herders take home is the market's part and the state's
        income, market, state = (
            standard.whole_district(name, metric)["difference"]
            for metric in ("present_income", "present_value", "public_cost")
        )
        assert income == pytest.approx(market + state)
        each = standard.gains_by_size[name].values()
        assert 2 * sum(standard.a_year(third)["difference"] for third in each) == pytest.approx(
            income
        )


@pytest.mark.browser
def test_it_prints_on_two_pages(standard, tmp_path):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no Chromium on the PATH")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking"]
    flags += [f"--user-data-dir={tmp_path}", f"--print-to-pdf={tmp_path}/brief.pdf"]
    page = (standard.folder.path / "report.html").as_uri()
    subprocess.run([chromium, *flags, page], check=True, capture_output=True, timeout=300)
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "brief.pdf").read_bytes())) == 2


def test_the_command_takes_every_kind_of_option(cli):
    options = (
        "--with",
        "head_tax",
        "cap",
        "--try",
        "policy.herd_cap.animals=0,policy.herd_cap.from_year=19",
    )
    sets = "--set", "replicates=20", "--set", "economy.meat_price=80", "--under", "calf_premium"
    found = cli.json("brief", "example", *options, *sets)
    assert found["ranking"][-1] == options[-1] and set(found["chance_best"]) > {"(base)", "cap"}
    assert ["price of meat", "80 NOK per kg, set for this brief"] in found["district"]["assumed"]
    page = words((cli.folder / "results" / "brief-example" / "report.html").read_text("utf-8"))
    assert "changes nothing at all" in page and "53.7" not in page and "herd_cap" not in page


def test_the_range_holds_the_true_effect_of_a_head_tax():
    tax, held = {"tax": {TAX: 100}}, []
    for seed in range(12):
        table, truth = simulated_district(seed)
        told = herders.brief(table, None, tax, {"replicates": 100}).variants["tax"]["total_value"]
        true = herders.compare(truth, tax, {"years": 20, "replicates": 50})
        held.append(true.gain("tax", "total_value").between(told["p10"], told["p90"]).mean())
    assert 0.6 <= sum(held) / len(held) <= 0.95  # 80%, give or take two errors of twelve cases


def test_four_years_get_a_brief_that_says_how_little_is_known(table):
    found = herders.brief(table.tail(4), variants=["head_tax"], changes=SMALL)
    page = words(found.html())
    assert "little is known" in page and "too short to test" in page
    assert "helps" not in found.page().finding


def test_what_cannot_be_done_is_refused_by_name(table):
    with pytest.raises(herders.InputError, match=r"add a column 'harvest'.*--join"):
        herders.brief(table[["year", "count"]])
    with pytest.raises(herders.InputError, match="a brief starts from the last count, in 2024"):
        herders.brief(table.tail(4), changes={"first_year": 2030})
    with pytest.raises(herders.InputError, match="to end in 2040, set years=16"):
        herders.brief(table.tail(4), changes={"years": 2040})
    with pytest.raises(herders.InputError, match=r"all options must share pasture\.area_km2"):
        herders.brief(table.tail(4), variants=["pasture.area_km2=100"])


def test_odd_options_and_odd_data_are_told_in_the_districts_words(table):
    slipped = table.assign(calf_harvest=table.calf_harvest.mask(table.year == 2015, 12))
    options = {
        "late": {"policy.head_tax": {"per_animal": 100, "from_year": 2050}},
        "none": {"policy.herd_cap.animals": 0},
    }
    found = herders.brief(slipped, variants=options, changes=SMALL)
    page = words(found.html())
    assert "starts the head tax in 2050, after the years shown" in page
    assert "only moves money" not in page
    assert "the number of calves slaughtered (12 in 2015" in page and "calf_harvest" not in page
    assert "It missed the real slaughter by" in page
    emptied = block(found, "The options").rows[-1]
    assert (emptied[1], emptied[-2]) == ("ends herding", "–")  # no calf has a weight


def test_options_are_told_against_the_rules_in_force(table):
    options = ["calf_premium", "compensation", "no_calf_premium"]
    found = herders.brief(table, variants=options, changes=SMALL, under="norway")
    assert found.labels["calf_premium"].endswith("a calf slaughtered, which is in force already")
    assert ", in place of compensation of 4,600 NOK" in found.labels["compensation"]
    assert found.labels["no_calf_premium"] == "an end to the calf premium"


def test_an_option_behind_todays_rules_is_not_called_the_best():
    price = {"economy.meat_price": 85}
    found = herders.brief("example", "Fjell", ["cap", "no_calf_premium"], price, under="norway")
    assert found.value(found.ranking[0])["difference"] < 0
    assert (
        "No option is better on average than today's rules. The closest is option A"
        in found.page().finding
    )


@pytest.mark.parametrize(("option", "sold"), [("deep_cap", True), ("fewer_predators", False)])
def test_only_a_shrinking_herd_is_said_to_be_sold_off(table, option, sold):
    found = herders.brief(table, variants=[option], changes=SMALL)
    assert found.change(option, "income", slice(5))["low"] > 0
    assert ("sold off" in words(found.html())) == sold


def test_an_assumed_range_is_the_one_that_the_futures_draw(table):
    found = herders.brief(table, variants=["cap"], changes=SMALL)
    females, males = (
        np.array(found.scenario.uncertain[f"pasture.initial_spring.{sex}"])
        for sex in ("female", "male")
    )
    share = males / (females + males)
    told = dict(found.district["assumed"])["Males"]
    assert told.startswith(f"{share.min():.0%} to {share.max():.0%} of")


def test_raising_from_progress_cancels(table):
    def stop(task, done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        herders.brief(table, progress=stop)


def test_half_the_area_is_a_loss_of_meat(root):
    inputs = root / "tests/tables/inputs"
    found = herders.brief(inputs / "herd.csv", None, [inputs / "half_the_area.toml"], SMALL)
    kilos = found.years.query("year > 15").groupby("variant").revenue.mean() * 50 / 53.7
    lost = found.change("half_the_area", "meat")["difference"]
    assert lost == pytest.approx(kilos["half_the_area"] - kilos["(base)"]) and lost < -5000
    assert found.verdicts == {"half_the_area": "harms"}


def test_the_trials_threshold_is_chosen_on_other_futures(table, monkeypatch):
    used = []
    monkeypatch.setattr(
        menu, "worlds_of", lambda *given: used.append(given[1]) or worlds_of(*given)
    )
    found = herders.brief(table, variants=["trial"], changes=SMALL)
    assert not {*used[0]} & {*found.runs.replicate}
    assert "the cap lifted in" in words(found.html())


def test_the_json_has_verdicts_and_what_would_settle_them(standard):
    found = standard.to_json()
    assert found["verdicts"].keys() == found["variants"].keys()
    assert found["value_of_knowing"] == min(found["regret"].values()) > 0
    assert "break_even" in found and "the calf premium is at its 2023 rate" in standard.html()


def test_the_payment_for_lost_land_makes_herders_whole(table):
    found = herders.brief(
        table, None, None, SMALL, lose="winter=0.15,years=25", under="calf_premium"
    )
    owed = found.to_json()["by_winter_share"]
    keep = [owed[share]["keep"]["lump_sum"] for share in ("0.25", "0.5", "0.75", "1")]
    assert 0 < keep[0] < keep[1] < keep[2] < keep[3]
    assert owed["1"]["shrink"]["count"] < owed["1"]["keep"]["count"] < 0

    base = herders.load_scenario(found.folder.path, {"lichen.effect": 1.0})
    each_family = owed["1"]["keep"]["yearly"] / sum(
        getattr(base.predators, species).family_groups for species in ("lynx", "wolverine")
    )
    lost = {"policy.land_loss": {"winter": 0.15, "until_year": 26}}
    paid = lost | {"policy.predator_payment": {"per_group": each_family, "until_year": 26}}
    gains = herders.compare(base, {"lost": lost, "paid": paid}).variants
    tens = base.pasture.area_km2 / 10
    assert gains["lost"]["total_income"]["difference"] * tens == pytest.approx(-keep[3])
    assert abs(gains["paid"]["total_income"]["difference"] * tens) < 0.05 * keep[3]
    assert herders.open_results(found.folder.path).html() == found.html()


@pytest.mark.parametrize(
    ("lose", "message"),
    [("winter=1", "must be below 1"), ("years=5", "nothing is lost"), ("wintr=0.1", "'winter'")],
)
def test_a_loss_that_makes_no_sense_is_refused(lose, message):
    with pytest.raises(herders.InputError, match=f"--lose.*{message}"):
        herders.brief("example", lose=lose)


def test_a_brief_on_lost_land_refuses_a_lichen_effect_that_it_would_ignore():
    for changes in ({"lichen.effect": 0.5}, {"lichen": {"effect": {"times": 2}}}):
        with pytest.raises(herders.InputError, match="tries four values of lichen"):
            herders.brief("example", changes=changes, lose="winter=0.1")


def test_a_short_loss_shows_the_herd_while_it_lasts(table):
    found = herders.brief(table, None, None, SMALL, lose="winter=0.15,years=3")
    assert found.facts.late_years[-1] == found.facts.first_year + 2
    keep, shrink = (found.by_winter_share["1"][way] for way in ("keep", "shrink"))
    assert abs(shrink["calf_weight"]) < abs(keep["calf_weight"]) and keep["icing_kills"] > 0
    assert "the land is back by then" in found.html()


def test_shrinking_is_priced_the_same_for_any_length_of_run_and_beside_the_cap_alone(cli):
    flags = "--lose", "winter=0.15,years=12", "--lose", "feed_cost=0", "--set", "replicates=20"
    short, usual = (cli.json("brief", "example", *flags, "--set", f"years={n}") for n in (6, 20))
    assert short["caps"] == usual["caps"] and short["loss"]["winter"] == 0.15
    assert short["cap_alone"] == pytest.approx(usual["cap_alone"], rel=0.05)
    assert abs(usual["by_winter_share"]["1"]["feed"]["lump_sum"]) < 1000  # free feed undoes it


@pytest.mark.parametrize(
    ("value", "places", "shown"), [(9.548, 2, "9.5"), (0.046, 2, "0.05"), (114_800, -3, "110,000")]
)
def test_a_figure_is_rounded_once(value, places, shown):
    assert rounded(value, places=places) == shown
