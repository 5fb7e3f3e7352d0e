"""Compare ways of calibrating by their scenarios' forecasts, on the years up to a cut-off only.

    python bench/forecast_methods.py norway_districts.csv 2008

Each method is fitted up to 5, 8, 11 and 14 years before the cut-off, and its scenarios are run for
the five years that follow. Later rows are dropped on reading, so they are left for one final test.
With `--chosen CUT...` only the chosen method is scored, at those cuts: with all districts in one
table, and with each district in a table of its own.
"""

import argparse
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from herders.analysis.calibration.fitting import CHOSEN, Method
from herders.analysis.calibration.forecasts import HORIZON, errors, forecasts_from, scores
from herders.analysis.tables.table import read_field_table

OTHERS = {
    "half_life": (5, 1000),
    "weight_drift": (0.15,),
    "harvest_drift": (0.0, 0.6),
    "herders_share": (0.0, 0.8),
}


def scored(tables: list[pd.DataFrame], cuts: Iterable[int], method: Method) -> dict[str, float]:
    parts = [part for t in tables for cut in cuts for part in forecasts_from(t, cut, method=method)]
    row = {}
    for measure, score in scores(errors(pd.concat(parts, ignore_index=True))).items():
        row[measure] = score["error"] / score["error_no_change"]
        row[f"{measure} held"] = score["coverage"]
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("cutoff", type=int)
    parser.add_argument("--chosen", type=int, nargs="+", metavar="CUT")
    asked = parser.parse_args()
    data = read_field_table(asked.file, covariates=[]).data
    data = data[data.year <= asked.cutoff]
    cuts = asked.chosen or range(asked.cutoff - HORIZON - 9, asked.cutoff - HORIZON + 1, 3)
    rows = {"chosen": scored([data], cuts, CHOSEN)}
    rows["each district alone"] = scored([own for _, own in data.groupby("district")], cuts, CHOSEN)
    for name, values in ({} if asked.chosen else OTHERS).items():
        for value in values:
            rows[f"{name} = {value}"] = scored([data], cuts, replace(CHOSEN, **{name: value}))
    print('Mean absolute error over that of "no change", and the share that the 80% fans held')
    print(pd.DataFrame(rows).T.round(3).to_string())


if __name__ == "__main__":
    main()
