"""A search in words, a table and a figure."""

from functools import partial

import numpy as np

from herders.analysis.metrics import DIED_OUT, METRICS
from herders.analysis.plots.sweeps import trade_off
from herders.experiments.batches.results import premise
from herders.experiments.jobs.tune.searched import Searched
from herders.experiments.reports.page import Chart, Page, Table, Text
from herders.inputs.words import percent


def tuning_page(search: Searched) -> Page:
    goal, bound = METRICS[search.goal], search.bound
    settings = " and ".join(f"{key} = {value:,.5g}" for key, value in search.best.items())
    extreme = "highest" if search.folder.asked["maximize"] else "lowest"
    finding = (
        f"Of {len(search.tried):,} settings tried, {settings} gives the {extreme} "
        f"{goal.label.lower()}{f' with {bound}' if bound else ''}. On fresh replicates it is "
        f"{goal.format(search.value)} ({goal.unit})."
    )
    if search.target is not None:
        finding = (
            f"To bring {goal.label.lower()} to {goal.format(search.target)} ({goal.unit}), set "
            f"{settings}. That gives {goal.format(search.in_search[search.goal])} in the search, "
            f"and {goal.format(search.value)} on fresh replicates."
        )
    if search.uncertain:
        low, high = map(goal.format, search.spread(search.goal))
        finding += (
            f" That is a mean over the possible worlds: 80% of them lie from {low} to {high}."
        )
    if len(search.tried) > 1 and np.allclose(
        search.tried[search.goal], search.in_search[search.goal], rtol=1e-9
    ):
        finding = f"Every setting tried gives the same {goal.label.lower()}, so none is best."
    if DIED_OUT in search.metric_names and (gone := search.score(DIED_OUT)[0]):
        finding += (
            f" Take care: predators that breed then die out in {percent(gone)} of the runs, and "
            "no figure here counts their worth."
        )
    other = bound.metric if bound else "income" if search.goal != "income" else "density"
    rows = []
    for name in dict.fromkeys([search.goal, other, "density", "profit", "transfers", "income"]):
        mean, low, high = map(METRICS[name].format, search.score(name))
        searched = METRICS[name].format(search.in_search[name])
        spread = " to ".join(map(METRICS[name].format, search.spread(name)))
        rows.append([METRICS[name].heading, searched, mean, f"{low} to {high}", spread])
    header = [
        "",
        "In the search",
        "On fresh replicates",
        "95% interval of the mean",
        "In 80% of them",
    ]
    allowed = bound.excess(search.tried[other]) <= 0 if bound else search.tried["runs"] > 0
    against = {key: key for key in search.best} | {other: METRICS[other].heading}
    draw = partial(trade_off, search.tried, search.in_search, allowed, search.goal, against)
    blocks = [
        *search.failure_blocks(),
        *(Text(warning, warning=True) for warning in search.warnings),
        Table("The best settings", header, rows, "best.toml holds them as a scenario."),
        Chart("trade_off", "The trade-off", "Each dot is a setting's mean in the search.", draw),
        premise(search.units),
    ]
    return Page(f"Tuning {search.name}", finding, blocks)
