"""Whether a brief's break-even sorts made-up districts whose truth is known.

    python bench/break_even.py 100

Each district gets a brief on the cap, from its table alone. The cap is then tried on its truth.
"""

import sys

import numpy as np

import herders
from herders.analysis.break_even import weight_gained
from herders.analysis.calibration.simulated import simulated_district
from herders.experiments.jobs.brief.reading import WEIGHT_GAINED

FIRST_SEED = 3000


def true_side(seed: int) -> tuple[bool, bool] | None:
    """Whether the truth is on the side of the break-even that pays, and whether the cap does."""
    table, truth = simulated_district(seed)
    found = herders.brief(table, None, ["cap"], workers=1)
    if (even := found.break_even) is None:
        return None
    cap = {key: value for key, value in found.changes["cap"].items() if "density" not in key}
    real = herders.compare(truth, {"cap": cap}, {"years": 20, "replicates": 60}, workers=1)
    value = truth.economy.cost_per_animal
    if even["quantity"] == WEIGHT_GAINED:
        today = real.mean_paths.loc["(base)", "density"].iloc[0]
        pasture = truth.pasture.capacity, truth.pasture.steepness, truth.biology.max_weight.calf
        value = weight_gained(*pasture, today)
    favoured = (value > even["value"]) == (even["above"] > even["below"])
    return favoured, real.variants["cap"]["total_value"]["difference"] > 0


def main(districts: int) -> None:
    cases = [true_side(seed) for seed in range(FIRST_SEED, FIRST_SEED + 2 * districts, 2)]
    favoured, pays = np.array([case for case in cases if case]).T
    print(f"{len(pays)} of {districts} briefs gave a break-even.")
    for side, own in {"above": pays[favoured], "below": pays[~favoured]}.items():
        print(f"Truly {side} it, the cap paid in {own.sum()} of {len(own)} ({own.mean():.0%}).")


if __name__ == "__main__":
    main(int(sys.argv[1]))
