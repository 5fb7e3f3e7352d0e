"""A sheet's tables, whatever their shape, as one with a column for each measure."""

from collections import Counter
from collections.abc import Sequence

from herders.analysis.tables.account import TITLES, Account
from herders.analysis.tables.columns import KEYS, Wanted
from herders.analysis.tables.pivots import Pivot
from herders.analysis.tables.stacks import Grid, Record, Stack
from herders.analysis.tables.units import unit_of
from herders.analysis.tables.words import plain


def as_grid(stacks: Sequence[Stack], wanted: Wanted, account: Account, name: str) -> Grid:
    """All the stacks as one table. `name` is the file's or sheet's, which may say what it holds."""
    grids = []
    for stack in stacks:
        grids.append(Pivot(stack, wanted, account, name).grid())
        for number, _ in stack.above:
            account.leave_out(number, TITLES)
    if len(grids) == 1:
        return grids[0]
    numbers = ", ".join(str(grid.number) for grid in grids[:8]) + (", ..." * (len(grids) > 8))
    account.notes.append(f"Read {len(grids)} tables, each by its own headings (rows {numbers}).")
    return _merged(grids, wanted, account)


def _same_unit(one: str, other: str) -> bool:
    first, second = unit_of(one), unit_of(other)
    return first.factor == second.factor and (first.kind == "a share") == (second.kind == "a share")


def _merged(grids: Sequence[Grid], wanted: Wanted, account: Account) -> Grid:
    places: dict[tuple[str, int], int] = {}
    headings: list[str] = []
    records: list[Record] = []
    layouts = []
    for grid in grids:
        positions = wanted.locate(grid.headings, account.place(grid.number))
        names = {at[0]: name for name, at in positions.items() if len(at) == 1}
        seen: Counter[str] = Counter()
        moved, strange = [], []
        for at, text in enumerate(grid.headings):
            seen[key := names.get(at, plain(text))] += 1
            moved.append(places.setdefault((key, seen[key]), len(places)))
            if len(places) > len(headings):
                headings.append(text)
                strange += [text] if text and at not in names else []
            elif not _same_unit(text, first := headings[moved[-1]]):
                problem = f"this table has '{text}' where the first has '{first}'; use one unit"
                raise account.error(grid.number, problem)
        layouts.append(set(positions))
        lacking = sorted(layouts[0] - layouts[-1])
        if lacking and strange and layouts[0] & layouts[-1] - {*KEYS}:
            raise account.error(
                grid.number,
                f"this table has '{strange[0]}' and no {lacking[0]}, unlike the first; "
                "give the tables the same headings, or save them as two files for --join",
            )
        records += [(n, {moved[at]: c for at, c in cells.items()}) for n, cells in grid.records]
    apart = any(not layout & layouts[0] - {*KEYS} for layout in layouts[1:])
    return Grid(grids[0].number, headings, records, apart or any(g.scattered for g in grids))
