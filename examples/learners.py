"""Simple learners on the commons, beside strategic and cooperative herders.

Each learner holds three slaughter rates, and climbs towards a higher return by trial and error. In
one group each cares for her own return, and in the other for the group's. It needs the extra
`learn`, takes a minute or two, and writes learners.png in the current folder.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import herders

HERDERS, YEARS, TRIALS = 6, 50, 8
PASTURE = {"years": YEARS, "herders.all.count": HERDERS, "pasture.area_km2": 122 * HERDERS}
FIRST_RATES = [0.3, 0.1, 0.4]
NOISE, STEP = 0.03, 0.03
UNSEEN = 10**6  # a seed that no learner trains on


def returns(env, rates, seed):
    """Each herder's income over one episode at fixed rates."""
    env.reset(seed=seed)
    total = np.zeros(HERDERS)
    while env.agents:
        _, rewards, *_ = env.step(dict(zip(env.agents, rates.clip(0, 1), strict=True)))
        total += list(rewards.values())
    return total


def train(env, generations, *, selfish):
    """The mean return under unseen luck, after each generation of an evolution strategy."""
    random, rates = np.random.default_rng(0), np.tile(FIRST_RATES, (HERDERS, 1))
    curve = [returns(env, rates, UNSEEN).mean()]
    for seed in range(generations):
        slope = np.zeros_like(rates)
        for trial in NOISE * random.normal(size=(TRIALS, HERDERS, 3)):
            gain = returns(env, rates + trial, seed) - returns(env, rates - trial, seed)
            slope += trial * (gain[:, None] if selfish else gain.mean())
        rates = (rates + STEP * slope / np.linalg.norm(slope, axis=1, keepdims=True)).clip(0, 1)
        curve.append(returns(env, rates, UNSEEN).mean())
        print(f"  generation {seed + 1} of {generations}: {curve[-1]:,.0f} NOK", flush=True)
    return np.array(curve)


def main(generations=20, picture="learners.png"):
    env = herders.parallel_env("commons", PASTURE, players=HERDERS)
    axes = Figure(figsize=(7, 4), layout="constrained").subplots()
    for label, selfish in (("Each learns for herself", True), ("Each learns for all", False)):
        print(label)
        curve = train(env, generations, selfish=selfish)
        axes.plot(curve / 1e6, label=label)
    for (name, value), dashes in zip(env.references().items(), ("--", ":"), strict=True):
        axes.axhline(value / 1e6, color="black", linestyle=dashes, label=f"All {name}")
        print(f"All {name}: {value:,.0f} NOK")
    axes.set(xlabel="Generation", ylabel=f"A herder's return in {YEARS} years, million NOK")
    axes.figure.legend(loc="outside lower center", ncols=2, frameon=False)
    axes.figure.savefig(picture, dpi=110)
    print(f"The picture is in {Path(picture).resolve()}")


if __name__ == "__main__":
    main()
