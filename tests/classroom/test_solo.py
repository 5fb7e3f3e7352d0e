"""The room with one seat. tests/app plays it in the app."""

import pytest

import herders
from herders.experiments.classroom import solo


@pytest.fixture(scope="module")
def pages():
    return solo.pages()


@pytest.fixture
def arrive(pages, device):
    def at(scenario, changes=None, her=None):
        her = her or device(pages)
        her.get(f"/solo/{solo.offer('mine', herders.load_scenario(scenario, changes))}")
        return her

    return at


def test_a_game_follows_the_settings_until_it_has_begun(arrive):
    her = arrive("cooperative", her=arrive("commons"))
    assert "within your quota of 244" in her.reads()
    her.hand_in(1)
    text = arrive("lichen", her=her).reads()
    assert "Autumn 2" in text and "are not those of this game" in text
    her.submit("/new", length=10)
    assert "Autumn 1 of 10" in her.reads() and "Lichen" in her.reads()
    assert her.get("/teacher").status_code == 404


def test_a_game_saved_by_release_0_2_goes_on_where_it_stopped(arrive, root):
    file = root / "tests/fixtures/games/game-0.2.0.toml"
    text = arrive(file).reads()
    assert "Autumn 6 of 20" in text and "5 autumns played" in text and "120,521 NOK" in text
    her = arrive("commons")
    her.hand_in(1)
    assert "saved after autumn 5" in arrive(file, her=her).reads()
    her.submit("/new", length=10, resume=1)
    assert "Autumn 6 of 10" in her.reads()


def test_with_no_herd_left_the_game_plays_itself_out(arrive):
    her = arrive("lichen", {"biology.max_male_slaughter": 1.0})
    ending = her.hand_in(1, (100, 100, 100))
    assert "Your score" in ending and "The lichen went from 320 to" in ending


def test_a_cooperative_stand_in_who_wins_is_explained(arrive):
    for pressure, explained in ((1, False), (3, True)):
        ending = arrive("commons", {"predators.pressure": pressure}).hand_in(1, to_the_end=1)
        assert ("can outscore a strategic one" in ending) == explained


def test_one_animal_is_not_many_and_no_deaths_are_none(arrive):
    small = {"stochastic": False, "biology.max_male_slaughter": 1.0, "pasture.area_km2": 1200}
    her = arrive("commons", small)
    told = [her.reads(f"/preview?game=1&calves=100&females=100&males={m}") for m in (99, 100)]
    assert "0 females and 1 male next" in told[0]
    assert "none will die of hunger and cold, and predators will kill none" in told[1]


def test_the_pages_give_the_values_that_were_drawn(arrive):
    drawn = {"policy.head_tax.per_animal": [300.0, 300.0], "economy.discount_rate": [0.07, 0.07]}
    her = arrive("commons", {"policy.head_tax.per_animal": 100, "uncertain": drawn})
    assert "a tax of 300 NOK" in her.reads() and "counts 7% less" in her.reads()
    assert "discounted by 7%" in her.hand_in(1, to_the_end=1)


def test_the_game_left_longest_makes_room_for_a_new_one(arrive, monkeypatch):
    first = arrive("commons")
    monkeypatch.setattr(solo, "MAX_ROOMS", 1)
    for _ in range(len(solo._origins)):
        last = arrive("commons")
    assert "no longer kept" in first.reads() and "Autumn 1" in last.reads()
