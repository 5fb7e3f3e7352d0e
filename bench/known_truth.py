"""How often a calibration's 80% range holds the true effect of a head tax, on made-up districts.

    python bench/known_truth.py 100 9

Each district is simulated for that many years, calibrated from its table alone, and then taxed
for 20. A range is of single futures, so where luck matters it is wider than one for the expected
effect need be. `--perfect` shows by how much: it scores the true scenario in the calibration's
place, with doubt only about what no series can tell.
"""

import argparse

import numpy as np

import herders
from herders.analysis.calibration.priors import RANGES
from herders.analysis.calibration.simulated import simulated_district

FIRST_SEED = 1000  # past those on which the method was built
TAX = {"policy.head_tax.per_animal": 100}
ASSUMED = {"seed": 1, "uncertain": {key: {"low": a, "high": b} for key, (a, b) in RANGES.items()}}


def effects(scenario: herders.Scenario, worlds: int) -> np.ndarray:
    """On the total value and on the last count, by world."""
    outcomes = []
    for changes in ({}, TAX):
        model = herders.build_model(scenario, {"years": 20} | changes, worlds=worlds)
        model.run_model()
        years = model.history.columns()
        value = (years["profit"] * years["discount"]).sum(axis=0) + model.carry_on()
        outcomes.append(np.array([value, years["count"][-1]]))
    return outcomes[1] - outcomes[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("districts", type=int)
    parser.add_argument("years", type=int, nargs="?", default=25)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--perfect", action="store_true")
    asked = parser.parse_args()
    expected, single = [], []  # the shares of the truth that lay below the range, and above it
    for seed in range(asked.first_seed, asked.first_seed + 2 * asked.districts, 2):
        table, truth = simulated_district(seed, asked.years)
        told = truth.changed(ASSUMED) if asked.perfect else herders.calibrate(table).scenario()
        low, high = np.quantile(effects(told, 100), [0.1, 0.9], axis=1)
        real = effects(truth, 40).T
        expected.append([real.mean(axis=0) < low, real.mean(axis=0) > high])
        single.append([(real < low).mean(axis=0), (real > high).mean(axis=0)])
    for name, missed in {"The expected effect": expected, "That in one future": single}.items():
        value, count = (
            f"{1 - below - above:.0%} ({below:.0%} below, {above:.0%} above)"
            for below, above in np.mean(missed, axis=0).T
        )
        print(f"{name} lay in the range: total value {value}, last count {count}")


if __name__ == "__main__":
    main()
