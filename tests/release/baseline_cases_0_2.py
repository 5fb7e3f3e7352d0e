"""The seeded numbers of what release 0.2.0 added, through its public interface alone.

`baseline-0.2.0.json` is what this file printed at commit 7e90fd1. It is never regenerated.
Only the cases in `FITTED` run a calibration, so a change of the fit moves no others.
"""

import json
import runpy
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import herders

HERE = Path(__file__).parent
EARLIER = runpy.run_path(str(HERE / "baseline_cases.py"))
SHORT, MIXED, stepped = (EARLIER[name] for name in ("SHORT", "MIXED", "stepped"))
CALIBRATED = HERE.parent / "fixtures" / "format-2" / "brief" / "calibrated.toml"
EXAMPLE = HERE / "example-0.2.0.csv"

WEATHER = {"variation": 0.4, "persistence": 0.5, "calving_variation": 0.3, "winter_variation": 0.6}
CUSTOMARY = {"herders.all": {"strategy": "customary", "count": 5, "herd_spread": 0.5}}
HABITS = {"usual_herd": 0.8, "males_per_female": 0.3, "adjustment": 0.2, "variation": 0.1}
INVERSION = {"sampler": "inversion"}
DOUBT = {
    "pasture.capacity": [80.0, 100.0, 130.0],
    "pasture.steepness": [2.0, 3.0, 4.0],
    "economy.meat_price": {"low": 40, "high": 70},
    "predators.rate": {"low": 0.02, "high": 0.1},
}
EVENTS = [
    {"year": 2028, "set": {"economy.meat_price": 80.0, "lichen.regrowth": 0.1}},
    {"year": 2030, "icing": True},
    {"year": 2032, "set": {"policy.winter_tax.per_animal": 120}},
]
STEPPED = {
    "lichen": ("lichen", {}),
    "fresh": ("fresh", {}),
    "district": ("district", {}),
    "lichen of its own": ("finnmark", {"lichen": {"initial": 900, "effect": 0.4, "regrowth": 0.1}}),
    "lichen with no chance": ("lichen", {"stochastic": False}),
    "lichen with an agreement": ("lichen", {"agreement.initial_keepers": 0.6}),
    "winter tax": ("lichen", {"policy.winter_tax.from_year": 3, **MIXED}),
    "weather": ("commons", {"weather": WEATHER}),
    "weather and icing": ("finnmark", {"weather": WEATHER | {"icing_probability": 0.3}}),
    "first spring": ("finnmark", {"pasture.initial_spring": {"female": 20, "male": 6}}),
    "customary": ("commons", CUSTOMARY),
    "customary with habits": (
        "commons",
        CUSTOMARY | {"herders.own": CUSTOMARY["herders.all"] | HABITS},
    ),
    "customary under a tax": ("district", {"policy.head_tax": {"per_animal": 100, "rebate": True}}),
    "customary under a premium": ("district", {"policy.calf_premium.from_year": 2028}),
    "accustomed to a premium": ("district", {"accustomed.policy.calf_premium": {}}),
    "accustomed to prices": ("district", {"accustomed": {"meat_price": 70, "cost_per_animal": 80}}),
    "events in calendar years": ("district", {"events": EVENTS}),
    "doubt": ("commons", {"uncertain": DOUBT}),
    "doubt with a key pinned": ("district", {"pasture.capacity": 200.0}),
    "inversion": ("commons", INVERSION),
    "inversion in small herds": ("finnmark", INVERSION | {"pasture.area_km2": 30}),
    "rejection": ("district", {"sampler": "rejection"}),
    "rejection in small herds": ("lichen", {"sampler": "rejection", "pasture.area_km2": 30}),
}
CAPS = {
    "cap in animals": ("district", "animals = 4000"),
    "cap in animals, phased": ("district", "animals = 3500\nphase_years = 4"),
    "cap in animals, later": ("district", "animals = 3500\nphase_years = 3\nfrom_year = 2029"),
    "cap in animals, for a time": (
        "commons",
        'animals = 8000\nphase_years = 3\nfrom_year = 2\nuntil_year = 9\ncut = "largest_first"'
        "\n[herders.all]\nherd_spread = 0.5",
    ),
}
RUNS = {
    "total value": ("commons", {}),
    "total value on lichen": ("lichen", {"economy.discount_rate": 0.08}),
    "total value in doubt": ("district", {"policy.head_tax.per_animal": 50}),
}
OPTIONS = {
    "cap": {"policy.herd_cap": {"animals": 5000, "phase_years": 3}},
    "tax": {"policy.winter_tax.per_animal": 100},
    "norway": "norway",
}
MENU = (
    *("cap", "deep_cap", "rebated_tax", "wintering_tax"),
    *("calf_premium", "compensation", "fewer_predators"),
)
FUTURES = {"years": 8, "replicates": 20}


def figures(value, path=""):
    """The numbers in a JSON value, by their paths."""
    if isinstance(value, dict):
        return {p: n for key in value for p, n in figures(value[key], f"{path}{key}.").items()}
    is_number = isinstance(value, int | float) and np.isfinite(value)
    return {path[:-1]: value} if is_number else {}


def columns(table):
    return {name: table[name].tolist() for name in table.dropna(axis=1).select_dtypes("number")}


def capped(base, cap):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "capped.toml")
        file.write_text(f'base = "{base}"\n[policy.herd_cap]\n{cap}\n', "utf-8")
        return stepped(file, {})


def run(scenario, changes):
    return columns(herders.run(scenario, SHORT | changes, workers=1).runs)


def sweep():
    axes = {"lichen.regrowth": [0.02, 0.1], "policy.winter_tax.per_animal": [0.0, 150.0]}
    return columns(herders.sweep("district", axes, changes=SHORT, workers=1))


def theory():
    return figures(herders.equilibrium("lichen").to_json())


def compared(found):
    """Each metric's mean by variant, and what is said of the chief one."""
    means = found.runs.groupby("point").mean(numeric_only=True)
    told = found.to_json()
    chief = {name: metrics["total_value"] for name, metrics in told["variants"].items()}
    kept = {key: told[key] for key in ("chance_best", "regret", "by_herd_size", "changes")}
    return columns(means) | figures(kept | {"total_value": chief})


def compare_on_a_saved_calibration():
    return compared(herders.compare(CALIBRATED, OPTIONS, FUTURES, workers=1))


@cache
def calibration():
    """The fit of one district up to 2015: its scenario, and its forecasts."""
    found = herders.calibrate(EXAMPLE, district="Fjell", until=2015)
    return found.scenario().table(), found.forecasts


def calibrated_values():
    return figures({key: value for key, value in calibration()[0].items() if key != "uncertain"})


def calibrated_draws():
    lists = {key: v for key, v in calibration()[0]["uncertain"].items() if isinstance(v, list)}
    return {key: [*draws[:3], float(np.mean(draws))] for key, draws in lists.items()}


def calibrated_forecasts():
    return columns(pd.DataFrame(calibration()[1], columns=["forecast", "low", "high"]))


def brief(district, options, under=None):
    return compared(herders.brief("example", district, options, FUTURES, under=under, workers=1))


FITTED = {
    "calibrate: values": calibrated_values,
    "calibrate: draws": calibrated_draws,
    "calibrate: forecasts": calibrated_forecasts,
    "brief": partial(brief, "Vidde", MENU),
    "brief under a premium": partial(brief, "Kyst", ["cap", "no_calf_premium"], "calf_premium"),
}
CASES = {
    **{case: partial(stepped, *given) for case, given in STEPPED.items()},
    **{case: partial(capped, *given) for case, given in CAPS.items()},
    **{case: partial(run, *given) for case, given in RUNS.items()},
    "sweep in doubt": sweep,
    "theory on lichen": theory,
    "compare on a saved calibration": compare_on_a_saved_calibration,
    **FITTED,
}


def numbers(case):
    return CASES[case]()


if __name__ == "__main__":
    lines = (f"{json.dumps(case)}: {json.dumps(numbers(case))}" for case in CASES)
    print("{\n" + ",\n".join(lines) + "\n}")
