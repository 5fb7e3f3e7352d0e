import csv
import re

import networkx as nx
import pandas as pd
import pytest

import herders

TEXT = '# Kárášjohka, km²\nbase = "finnmark"\nyears = 7\n[herders."Sámi"]\ncount = 2\n'


def write(folder, name, text):
    (folder / name).write_text(text, "utf-8")
    return folder / name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_ordinary_ways_of_saving(tmp_path, encoding, line_end):
    (tmp_path / "saved.toml").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    loaded = herders.load_scenario(tmp_path / "saved.toml")
    assert loaded == herders.load_scenario(write(tmp_path, "clean.toml", TEXT))
    assert list(loaded.herders) == ["all", "Sámi"]


def test_groups_merge_by_key(tmp_path):
    own = herders.load_scenario(write(tmp_path, "own.toml", "[herders.few]\ncount = 3"))
    assert list(own.herders) == ["few"]
    changes = {"herders.all.count": 0, "herders.few.count": 3}
    assert herders.load_scenario("commons", changes) == own
    rates = herders.load_scenario("south", {"herders.all.rates.calf": 0.1}).herders["all"].rates
    assert rates.by_class() == (0.1, 0.09, 0.28)


def test_a_layers_events_add_to_those_below():
    tax, ice = {"year": 10, "set": {"policy.head_tax.per_animal": 9}}, {"year": 35, "icing": True}
    taxed = herders.load_scenario("commons", {"events": [tax]})
    both = herders.load_scenario(taxed, {"events": [ice]})
    assert [event.year for event in both.events] == [10, 35]
    assert herders.load_scenario(taxed, {"events": [tax, ice]}) == both
    assert not herders.load_scenario(both, {"events": []}).events


@pytest.mark.parametrize("name", herders.scenarios())
def test_a_printed_preset_reads_the_same(tmp_path, name):
    printed = write(tmp_path, "printed.toml", herders.scenario_file(name))
    assert herders.load_scenario(printed) == herders.load_scenario(name)


def test_the_scenarios_command(cli):
    assert {"finnmark", "south", "commons", "cooperative", "norway"} < {*cli.json("scenarios")}
    assert re.search(r"area_km2 = 2440.0 +# Area.*km²", cli("scenarios", "commons").stdout)


BAD_FILES = {
    "[pasture]\ncapasity = 5": "pasture.capasity: unknown key; did you mean 'capacity'?",
    "capacity = 5": "did you mean 'pasture.capacity'?",
    "[policy.headtax]": "did you mean 'head_tax'?",
    '[herders.all]\nstrategy = "strategik"': "did you mean 'strategic'?",
    "[predators]\nrate = { calf = 1.5 }": "predators.rate.calf: must be at most 1",
    "[economy]\nmeat_price = nan": "economy.meat_price: must be a finite number",
    "[economy]\nmeat_price = 53,7": "write decimals with a point",
    "years =\xa05": "no-break spaces",
    'base = "commons"\n[herders.al]\ncount = 5': "no such group; did you mean 'all'?",
    "[herders.all]\nrates.calf = 0.5": 'it needs strategy = "fixed"',
    "years = 10001": "years: must be at most 10,000",
    "[herders.a]\ncount = 6000\n[herders.b]\ncount = 6000": "at most 10,000",
    'base = "bad.toml"': "loops back on itself",
    'base = "gone.toml"': "gone.toml: no such file",
    "[policy.head_tax]\nfrom_year = 9\nuntil_year = 3": "ends before it starts",
    '[[events]]\nyear = 3\nset = { "herders.all.count" = 3 }': "cannot change during a run",
    '[[events]]\nyear = 3\nset = { "economy.price" = 3 }': "events.1.set: economy.price: unknown",
    "#" * 1_000_001: "limit of 1 MB",
}


@pytest.mark.parametrize(("text", "message"), BAD_FILES.items(), ids=BAD_FILES.values())
def test_a_bad_file_gets_one_line(refusal, tmp_path, text, message):
    write(tmp_path, "bad.toml", text)
    line = refusal("run", "bad.toml")
    assert "bad.toml" in line and message in line
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run comons", "did you mean 'commons'?"),
        ("run commons --set years", "KEY=VALUE"),
        ("equilibrium commons --set yeras=3", "did you mean 'years'?"),
        ("run commons --plugin gone.py", "gone.py: no such file"),
        ("run commons --workers 0", "--workers 0"),
        ("sweep commons --vary pasture.capasity=1,2", "did you mean 'capacity'?"),
        ("tune commons --vary pasture.capacity=1:2 --maximize proft", "did you mean 'profit'?"),
        ("report .", "not a results folder"),
    ],
)
def test_a_bad_command_gets_one_line(refusal, words, message):
    assert message in refusal(*words.split())


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return ByClass(1.5, 0, 0)", "keep rates between 0 and 1"),
        ("return ByClass(float('nan'), 0, 0)", "the rate nan"),
        ("return 1 / 0", r"ZeroDivisionError.*mine.py, line 4"),
    ],
)
def test_a_faulty_strategy_is_named(tmp_path, plugins, body, message):
    head = 'from herders import ByClass, Strategy\nclass Mine(Strategy, name="mine"):\n'
    code = f"{head}  def choose(self, herder, autumn):\n    {body}"
    herders.load_plugins([write(tmp_path, "mine.py", code)])
    with pytest.raises(herders.HerdersError, match=f"strategy 'mine' failed in year 1.*{message}"):
        herders.run("commons", {"herders.all.strategy": "mine", "replicates": 2})


@pytest.mark.parametrize("name", ["<b>=1+1", "=1+1", "$x^$ [red]", "_a.b"])
def test_a_groups_name_stays_text(cli, tmp_path, name):
    write(tmp_path, "s.toml", f'base = "commons"\nyears = 4\nreplicates = 2\n[herders."{name}"]')
    assert name in cli("run", "s.toml", "--csv", "--per-herder", "--out", "out").stdout
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "<b>" not in page and name.replace("<b>", "&lt;b&gt;") in page
    with (tmp_path / "out" / "herders.csv").open(encoding="utf-8-sig") as file:
        cells = {row["group"] for row in csv.DictReader(file)}
    assert cells == {"all", f"'{name}" if name[0] == "=" else name}


RING = [[1, 2], [1, 4], [2, 3], [3, 4]]


def edges_in(path):
    changes = {"herders.all.count": 4, "network.file": str(path)}
    return herders.load_scenario("cooperative", changes).network.edges


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("1,2\n2,3\n3,4\n4,1\n2,1\n", "utf-8"),
        (
            "Naboer på vidda\r\n\r\nfra;til;vekt\r\n1;2;0,5\r\n2;3;1\r\n3;4;1\r\n4;1;1\r\n;;\r\n",
            "cp1252",
        ),
        ("source\ttarget\n0\t1\n1\t2\n2\t3\n3\t0\n", "utf-16"),
        ("1 2\n2 3\n3 4\n4 1\n", "utf-8-sig"),
        (",source,target\n0,1,2\n1,2,3\n2,3,4\n3,4,1\n", "utf-8"),
        ("weight,source,target\n3,1,2\n4,2,3\n1,3,4\n2,4,1\n", "utf-8"),
    ],
)
def test_edge_lists_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "ties.csv").write_bytes(text.encode(encoding))
    assert edges_in(tmp_path / "ties.csv") == RING


def test_graphml_and_excel(tmp_path):
    nx.write_graphml(nx.cycle_graph(4), tmp_path / "ties.graphml")
    pd.DataFrame(RING, columns=["a", "b"]).to_excel(tmp_path / "ties.xlsx", index=False)
    assert edges_in(tmp_path / "ties.graphml") == edges_in(tmp_path / "ties.xlsx") == RING


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3,4\n4,9", "row 3: unknown herder '9'"),
        ("1,2\n3,4\n4,Inga", "row 3: unknown herder 'Inga'"),
        ("1,2\n2,3", "herder 4 is isolated"),
        ("1,2\n3,4\n4,4", "row 3: ties herder 4 to herself"),
        ("from,to", "has no ties"),
    ],
)
def test_a_bad_edge_list_is_refused(tmp_path, text, message):
    with pytest.raises(herders.InputError, match=f"ties.csv: {message}"):
        edges_in(write(tmp_path, "ties.csv", text))
