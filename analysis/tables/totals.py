"""Totals and subtotals among the districts, found by their sums as well as by their labels."""

from collections.abc import Collection
from functools import cache

import numpy as np
import pandas as pd

from herders.analysis.tables.account import Account
from herders.analysis.tables.words import is_total, mentions_total, words

_ADDITIVE = ("count", "harvest")
_MOST_YEARS = 40  # that are compared
_REACH = 300  # districts between a subtotal and its furthest member
_FEW = 12  # districts, among which every combination is tried
_DIGITS = 10  # that must agree before a sum with no such label is more than chance
_AGREEING = 0.6  # of its values, as a total can include some that are withheld
_AGREEING_IN_ONE = 0.9  # of its counts alone, or of its harvests alone
_NO_PLACE = words("total totals totalt subtotal")


def find_totals(data: pd.DataFrame, keep: Collection[str], account: Account) -> set[str]:
    """The folded names of the districts that add up others. `keep` has those of true ones."""
    if data.district.nunique() < 2:
        return set()
    names, values = _series(data)
    measures = len(data.columns.intersection(_ADDITIVE))
    rest, totals = values.sum(axis=0), set()
    # One district can make up a region, but a lone twin of one is no subtotal.
    has_regions = sum(map(mentions_total, names)) > 1 or len(names) == 2
    for index in np.argsort(values.sum(axis=1), kind="stable"):  # subtotals before their total
        name, own = names[index], values[index].copy()
        if name.casefold() in keep or not own.any():
            continue
        values[index], rest = 0, rest - own
        labelled = mentions_total(name)
        near = values[max(index - _REACH, 0) : index + _REACH]
        if _adds_up(own, near, rest, 1 if labelled and has_regions else 2, labelled):
            is_sum, doubt = True, "" if labelled else "as it is the sum of other districts"
        elif labelled and _is_larger_total(name, own, values, rest):
            is_sum, doubt = True, "as a total, though the districts do not add up to it"
        elif labelled:
            is_sum, doubt = False, "as the others do not add up to it"
        else:
            each = [np.s_[..., at::measures] for at in range(measures)]
            partly = any(_adds_up(own[one], near[one], rest[one], strict=False) for one in each)
            is_sum, doubt = (
                False,
                "though its counts or harvests add up from other districts" if partly else "",
            )
        if is_sum and doubt:
            account.warn(f"Left out '{name}', {doubt}. If it is a district, add --keep \"{name}\".")
        elif doubt:
            account.warn(f"Kept '{name}', {doubt}. If it is a total, add --leave-out \"{name}\".")
        if is_sum:
            totals.add(name.casefold())
        else:
            values[index], rest = own, rest + own
    return totals


def _series(data: pd.DataFrame) -> tuple[list[str], np.ndarray]:
    """Names and a row of values for each, in the file's order. "Sum" can have several rows."""
    measures = data[data.columns.intersection(_ADDITIVE)].to_numpy().clip(0, 1e12)
    years = {year: at for at, year in enumerate(data.year.value_counts().index[:_MOST_YEARS])}
    series: dict[str, list[np.ndarray]] = {}
    names, rows = [], []
    for name, year, values in zip(data.district, data.year, measures, strict=True):
        if year not in years:
            continue
        given, own = ~np.isnan(values), series.setdefault(name, [])
        free = (row for row in own if np.isnan(row[years[year], given]).all())
        if (row := next(free, None)) is None:
            if own and (len(own) >= _REACH or not mentions_total(name)):
                continue
            own.append(row := np.full((len(years), len(values)), np.nan))
            names.append(name)
            rows.append(row)
        row[years[year], given] = values[given]
    return names, np.nan_to_num(np.reshape(rows, (len(rows), len(years) * measures.shape[1])))


def _adds_up(
    own: np.ndarray,
    others: np.ndarray,
    rest: np.ndarray,
    fewest: int = 2,
    labelled: bool = False,
    strict: bool = True,
) -> bool:
    """Whether `own` is the sum of all the others, of a run of them, or of any few.

    Where one figure was shared out by area, a sum that fits by chance in one year fits in all. So
    if `strict`, some districts that are all in proportion to `own` prove nothing.
    """
    filled = own > 0
    own = own[filled]
    if not labelled and np.log10(np.unique(own)).sum() < _DIGITS:
        return False
    slack = own * (0.005 if labelled else 0.0005)
    near = others[:, filled]
    near = near[near.any(axis=1)]
    if len(near) < fewest:
        return False
    # Beside each value stands whether it is above 0, so that a sum also counts its members.
    near = np.hstack([near, near > 0])
    sums = [np.hstack([rest[filled], near[:, len(own) :].sum(axis=0)])[None]]
    if strict and not labelled:
        near = near[np.ptp(near[:, : len(own)] / own, axis=1) > 2 / own.min()]  # past rounding
    if len(near) <= _FEW:
        sums.append(_combinations(len(near)) @ near)
    else:
        running = np.vstack([np.zeros(near.shape[1]), near.cumsum(axis=0)])
        for at in {int(own.argmax()), len(own) // 2}:
            sums += _runs(running, at, own[at], slack[at])
    found, members = np.hsplit(np.vstack(sums), 2)
    agree = abs(found - own) <= slack
    several = (agree & (members >= fewest)).mean(axis=1) >= 0.5
    beyond_chance = labelled | (agree @ np.log10(own) >= _DIGITS)
    agreeing = agree.mean(axis=1) >= (_AGREEING if strict else _AGREEING_IN_ONE)
    return bool((several & beyond_chance & agreeing).any())


def _runs(running: np.ndarray, at: int, value: float, slack: float) -> list[np.ndarray]:
    """The sums of the shortest and the longest run from each start that give `value` at `at`."""
    line = running[:, at]
    shortest = line.searchsorted(line + value - slack, "left")
    longest = line.searchsorted(line + value + slack, "right") - 1
    starts = np.flatnonzero(shortest <= longest)
    return [running[ends[starts]] - running[starts] for ends in (shortest, longest)]


@cache
def _combinations(size: int) -> np.ndarray:
    return ((np.arange(2**size)[:, None] >> np.arange(size)) & 1).astype(float)


def _is_larger_total(name: str, own: np.ndarray, others: np.ndarray, rest: np.ndarray) -> bool:
    """Whether a label that the sums do not bear out is a total of more than the table lists."""
    shared = (own > 0) & (rest > 0)
    size, all_others = own[shared].sum(), rest[shared].sum()
    no_place = bool(words(name) & _NO_PLACE) and size >= others[:, shared].sum(axis=1).max()
    return is_total(name) and bool(shared.any()) and (size >= all_others or no_place)
