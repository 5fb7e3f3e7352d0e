"""The seeded runs whose numbers release 0.1.0 gave, through its public interface alone.

`baseline-0.1.0.json` is what this file printed at commit 7b32f88. It is never regenerated.
"""

import json

import herders

SHORT = {"years": 12, "replicates": 3}
FINED = {"agreement": {"fine": 900, "initial_keepers": 0.6}}
MIXED = {
    "herders.all": {"count": 4, "herd_spread": 0.4},
    "herders.steady": {"count": 3, "strategy": "fixed", "herd_size": 2.0},
    "herders.copying": {"count": 3, "strategy": "imitator"},
}
EVENTS = [
    {"year": 3, "set": {"pasture.capacity": 70.0, "predators.pressure": 2.0}},
    {"year": 5, "icing": True},
    {"year": 7, "set": {"herders.all.strategy": "threshold", "policy.head_tax.per_animal": 50}},
    {"year": 9, "set": {"agreement.fine": 500}},
]
RING = [[herder, herder % 20 + 1] for herder in range(1, 21)]

CHANGES = {
    "quota": {"herders.all.strategy": "quota"},
    "threshold": {"herders.all": {"strategy": "threshold", "from_calves": 0.6}},
    "imitator": {"herders.all": {"strategy": "imitator", "herd_spread": 0.5}},
    "sympathy and status": {"herders.all": {"sympathy": 0.3, "status_value": 40}},
    "mixed groups": MIXED,
    "no chance": {"stochastic": False, "weather.icing_probability": 0.2},
    "another seed": {"seed": 77, "economy.cost_curvature": 1.0},
    "small herds": {"pasture.area_km2": 30},
    "head tax": {"policy.head_tax": {"per_animal": 200, "rebate": True, "from_year": 3}},
    "subsidy": {"policy.head_tax.per_animal": -600},
    "calf premium": {"policy.calf_premium": {"until_year": 8}},
    "production premium": {"policy.production_premium.ceiling": 100_000, **MIXED},
    "compensation": {"policy.compensation.share_of_deaths": 0.3},
    "predator payment": {"policy.predator_payment.split": "herd_size", **MIXED},
    "predator control": {"policy.predator_control": {"lynx": 0.5, "eagle": 2}},
    "cap": {"policy.herd_cap": {"cut": "largest_first", "phase_years": 3}, **MIXED},
    "predators first": {"predators.before_winter": True, "policy.compensation": {}},
    "icing": {"weather.icing_probability": 0.3},
    "events": {"events": EVENTS},
    "small world": {"network.kind": "small_world", **FINED},
    "siidas": {"network.kind": "siidas", "herders.all.strategy": "imitator", **FINED},
    "edge list": {"network.edges": RING, **FINED},
}
PRESETS = (
    "commons",
    "cooperative",
    "finnmark",
    "south",
    "finland",
    "norway",
    "norway_cap",
    "sweden",
)
CASES = (*PRESETS, *CHANGES, "stacked sweep")


def numbers(case):
    """Name → numbers that any change in a draw, a rule or the order of events would move."""
    if case == "stacked sweep":
        axes = {"pasture.capacity": [80.0, 120.0], "policy.head_tax.per_animal": [0.0, 150.0]}
        runs = herders.sweep("commons", axes, changes=SHORT, workers=1)
        return {name: runs[name].tolist() for name in runs}
    return stepped(case if case in PRESETS else "commons", CHANGES.get(case, {}))


def stepped(scenario, changes):
    model = herders.build_model(scenario, SHORT | changes, worlds=2, per_herder=True)
    model.run_model()
    totals = {name: years.sum(axis=0).tolist() for name, years in model.history.columns().items()}
    own = model.history.herder_columns()
    return totals | {f"last herder's {name}": own[name][-1, -1].tolist() for name in own}


if __name__ == "__main__":
    lines = (f"{json.dumps(case)}: {json.dumps(numbers(case))}" for case in CASES)
    print("{\n" + ",\n".join(lines) + "\n}")
