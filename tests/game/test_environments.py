"""The environments for learning agents."""

import runpy

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import herders

SHORT = {"years": 5}
RATES = {"calf": 0.4, "female": 0.1, "male": 0.6}


def test_pettingzoo_accepts_it():
    parallel_api_test(herders.parallel_env("lichen", SHORT, players=3), num_cycles=10)
    parallel_seed_test(lambda: herders.parallel_env("cooperative", SHORT), num_cycles=10)


def test_gymnasium_accepts_it():
    check_env(herders.single_env("fresh", SHORT), skip_render_check=True)


@pytest.mark.parametrize("base", ["commons", "lichen"])
def test_fixed_actions_earn_what_run_gives_fixed_rate_herders(base):
    changes = SHORT | {"policy.herd_cap": {}, "uncertain.economy.meat_price": [40.0, 60.0]}
    fixed = {"herders.all": {"strategy": "fixed", "count": 3, "rates": RATES}}
    fixed |= {"herders.rest": {"strategy": "strategic", "count": 17}, "seed": 7, "replicates": 2}
    accounts = herders.run(base, changes | fixed, per_herder=True).herders.query("herder <= 3")
    env, rewards = herders.parallel_env(base, changes, players=3), []
    for seed in (7, None):
        env.reset(seed=seed)
        while env.agents:
            seen, paid, ended, cut, _ = env.step(dict.fromkeys(env.agents, tuple(RATES.values())))
            rewards += paid.values()
        assert list(paid) == ["herder_1", "herder_2", "herder_3"]
        assert all(cut.values()) and not any(ended.values()) and seen["herder_1"][-1] == 6
    assert rewards == accounts.sort_values(["replicate", "year", "herder"])["income"].tolist()


def test_the_male_rate_is_held_to_its_limit():
    env = herders.single_env("commons", SHORT)
    rewards = [(env.reset(seed=1), env.step([0, 0, males])[1])[1] for males in (1, 0.7, 0.6)]
    assert rewards[0] == rewards[1] > rewards[2]


def test_the_strategic_reference_is_what_run_gives():
    env = herders.parallel_env("commons", SHORT, players=4)
    env.reset(seed=3)
    accounts = herders.run("commons", SHORT | {"seed": 3}, replicate=0, per_herder=True).herders
    earned = accounts.query("herder <= 4")["income"].sum() / 4
    assert env.references()["strategic"] == pytest.approx(earned, rel=1e-12)


def test_misuse_is_named():
    with pytest.raises(herders.InputError, match="players: must be a whole number from 1 to 20"):
        herders.parallel_env("commons", players=21)
    env = herders.single_env("commons", SHORT)
    with pytest.raises(herders.InputError, match=r"call reset\(\) first"):
        env.step([0, 0, 0])
    env.reset()
    for action in ([0, 0], [np.nan, 0, 0], [2, 0, 0], "all"):
        with pytest.raises(herders.InputError, match="three rates from 0 to 1"):
            env.step(action)


@pytest.mark.slow
def test_the_example_trains_and_plots(root, tmp_path, capsys):
    example = runpy.run_path(root / "examples" / "learners.py")
    example["main"](generations=2, picture=tmp_path / "learners.png")
    assert (tmp_path / "learners.png").read_bytes().startswith(b"\x89PNG")
    told = capsys.readouterr().out
    assert "generation 2 of 2" in told and str(tmp_path / "learners.png") in told
