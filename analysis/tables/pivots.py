"""Pivot tables and statistics offices' exports, turned to a column for each measure."""

from collections.abc import Iterator

from herders.analysis.tables import words
from herders.analysis.tables.account import Account
from herders.analysis.tables.columns import KEYS, Wanted
from herders.analysis.tables.stacks import Grid, Stack
from herders.analysis.tables.units import is_unit, unit_of
from herders.analysis.tables.words import plain, subject
from herders.analysis.tables.years import date_year, has_numbers, heads_years, split_year
from herders.inputs.files.numbers import is_missing

# Each column of values → the district, year or measure that its headings give it.
Labels = dict[int, dict[str, str]]


class Pivot:
    """A stack in which each value's district, year and measure come from its row or its column."""

    def __init__(self, stack: Stack, wanted: Wanted, account: Account, name: str) -> None:
        self.stack, self.wanted, self.account, self.name = stack, wanted, account, name
        self.meanings = [wanted.meaning(text) for text in stack.headings]
        self.rows = [(number, dict(enumerate(cells))) for number, cells in self._within_headings()]
        self.as_text = {at for at, text in enumerate(stack.headings) if wanted.is_label(text)}
        self.unit_at = self._unit_column()
        self.texts: dict[int, set[str]] = {}  # of each column, as far as it holds no numbers
        self.numeric: set[int] = set()

    def grid(self) -> Grid:
        plain_grid = Grid(self.stack.number, self._titled_headings(), self.rows)
        if self._is_tidy():
            return plain_grid
        self._survey()
        keys = {name: self.meanings.index(name) for name in KEYS if name in self.meanings}
        if (measure := self._measure_column()) is not None:
            keys["measure"] = measure
        labels = self._column_labels(keys)
        if not labels:
            return plain_grid
        taken = (*self.numeric, *keys.values(), *labels, self.unit_at)
        others = [at for at in self.texts if at not in taken]
        if "district" not in {*keys, *next(iter(labels.values())), *self.wanted.declined}:
            places = [at for at in others if words.names_place(self.stack.headings[at])]
            varying = [at for at in others if len(self.texts[at]) > 1]
            varying = [at for at in varying if at not in self.as_text or len(varying) == 1]
            if len(found := places or varying) == 1:
                keys["district"] = at = found[0]
                column = repr(self.stack.headings[at]) if self.stack.headings[at] else at + 1
                self.account.note(f"Took the districts from column {column}.")
        return self._melted(dict(sorted(keys.items(), key=lambda key: key[1])), labels)

    def _titled_headings(self) -> list[str]:
        """The headings. A bare "Number" is of whatever the title says, if that names a measure."""
        headings, lone = self.stack.headings, self._lone_measure()
        bare = [text for text in headings if words.names_value(text)]
        named = {self.wanted.meaning(text) for text in headings if text not in bare}
        mapped = {*map(plain, bare)} & {*map(plain, self.wanted.asked.values())}
        if len(bare) != 1 or mapped or self.wanted.meaning(lone) in {None, *named}:
            return headings
        return headings if named - {None, *KEYS} else [lone if t in bare else t for t in headings]

    def _within_headings(self) -> Iterator[tuple[int, list[str]]]:
        width = len(self.stack.headings)
        for number, cells in self.stack.rows:
            if len(cells) <= width:
                yield number, cells
            elif cells[0].startswith("#") or sum(has_numbers([cell]) for cell in cells) < 2:
                self.account.leave_out(number, "remarks")
            elif not any(self.meanings) and not heads_years(self.stack.headings):
                yield number, cells[:width]  # the missing headings are the fault to name
            else:
                raise self.account.error(
                    number,
                    f"{len(cells)} cells under {width} headings; give every column a heading, "
                    "and put quotes around any cell that holds the separator",
                )

    def _is_tidy(self) -> bool:
        """Whether the headings plainly name a year and each measure once."""
        headings = self.stack.headings
        measures = [
            plain(text)
            for text, name in zip(headings, self.meanings, strict=True)
            if name not in (None, *KEYS) and not words.names_value(text)
        ]
        has_banner = sum(map(bool, self.stack.banner)) > 1
        repeated = has_banner and len(set(measures)) < len(measures)
        listed = any(map(words.names_measure, headings)) and len(measures) == 1
        return "year" in self.meanings and bool(measures) and not repeated and not listed

    def _survey(self) -> None:
        for _, cells in self.rows:
            if has_numbers(cells.values()):
                for at, cell in cells.items():
                    if has_numbers([cell]):
                        self.numeric.add(at)
                    elif not is_missing(cell):
                        self.texts.setdefault(at, set()).add(cell)

    def _measure_column(self) -> int | None:
        """The column that says what each row's values are."""

        def known(at: int) -> int:
            return len({*map(self.wanted.meaning, self.texts[at])} - {None, *KEYS})

        free = [at for at in self.texts if at not in self.numeric and self.meanings[at] not in KEYS]
        named = [at for at in free if words.names_measure(self.stack.headings[at])]
        named = [at for at in named if known(at) or "count" not in self.meanings]
        return max(named or [at for at in free if known(at)], key=known, default=None)

    def _unit_column(self) -> int:
        """The column that gives the unit of each row's values, or -1."""
        named = [at for at, text in enumerate(self.stack.headings) if words.names_unit(text)]
        units = (at for at in named if any(is_unit(cells.get(at, "")) for _, cells in self.rows))
        return next(units, -1)

    def _column_labels(self, keys: dict[str, int]) -> Labels:
        headings = self.stack.headings
        free = [at for at in range(len(headings)) if at not in keys.values() and headings[at]]
        if "year" not in keys:
            return self._years_across(free)
        free = [at for at in free if at in self.numeric - self.as_text - {self.unit_at}]
        if "measure" in keys:
            values = [at for at in free if words.names_value(headings[at])]
            free = values or [at for at in free if self.meanings[at] in (None, "count")]
            if len(free) == 1:
                return {free[0]: {}}
        if "district" in keys:
            return {}
        if "measure" in keys or (self.wanted.spread and {*self.meanings} <= {None, *KEYS}):
            return {at: {"district": headings[at]} for at in free}
        return self._districts_and_measures(free)

    def _years_across(self, free: list[int]) -> Labels:
        banner, years, measures = self._spread_banner(), {}, {}
        for at in free:
            (year, rest), over = split_year(self.stack.headings[at]), banner[at]
            if not year:
                year, over = split_year(over)
            if year:
                years[at], measures[at] = year, rest or over
        if len({*years.values()}) < 2:
            return {}
        texts = {*measures.values()}
        named = len(texts) > 1 or self.wanted.meaning(texts.pop())
        return {
            at: {"year": year} | ({"measure": measures[at]} if named and measures[at] else {})
            for at, year in years.items()
        }

    def _districts_and_measures(self, free: list[int]) -> Labels:
        """Two rows of headings, in either order."""
        rows = self._spread_banner(), self.stack.headings
        for districts, measures in (rows, rows[::-1]):
            both = [at for at in free if districts[at] and measures[at]]
            if len({districts[at] for at in both if self.wanted.meaning(measures[at])}) > 1:
                return {at: {"district": districts[at], "measure": measures[at]} for at in both}
        return {}

    def _spread_banner(self) -> list[str]:
        """The row above the headings, with each merged cell repeated. A lone title is none."""
        cells = self.stack.banner
        spread = [""] * len(cells)
        for at, cell in enumerate(cells if sum(map(bool, cells)) > 1 else ()):
            spread[at] = cell or (spread[at - 1] if at else "")
        return spread

    def _lone_measure(self) -> str:
        """What a table of one measure holds, by its title or name."""
        titles = [cell for _, cells in self.stack.above[::-1] for cell in cells if cell]
        for text in (*titles, self.stack.headings[0], self.name):
            if self.wanted.meaning(subject(text)) not in (None, *KEYS):
                return subject(text)
        return self.wanted.spread or f"{self.name} values"

    def _melted(self, keys: dict[str, int], labels: Labels) -> Grid:
        own = self.stack.headings
        named = {name: own[at] for name, at in keys.items() if self.meanings[at] == name}
        across = next(iter(labels.values()))
        headings = [named.get(key, key) if key in {*keys, *across} else "" for key in KEYS]
        places: dict[tuple[str, str | None], int] = {}

        def place(text: str) -> int:
            if (key := (plain(text), unit_of(text).kind)) not in places:
                places[key] = len(headings)
                headings.append(text)
            return places[key]

        lone = self._lone_measure()
        dated = all(date_year(label.get("year", "")) for label in labels.values())
        unnamed = lone == f"{self.name} values" and "measure" not in {*keys, *across}
        if dated and unnamed and not self.stack.above:
            self.account.note("Took the values for counts, as each is of one day.")
            lone = "count"
        beside = {
            at: place(text)
            for at, text in enumerate(own)
            if text not in ("", *headings[:2]) and at not in labels and at != self.unit_at
            if at not in keys.values() or at in self.as_text
        }
        read = {at: to for at, to in beside.items() if self.meanings[at] or at in self.as_text}
        records = []
        for number, cells, found in self._with_keys(keys, labels):
            shared = {to: cells[at] for at, to in read.items() if cells.get(at)}
            unit = cells.get(self.unit_at, "")
            for at in range(len(cells)):
                if at in labels:
                    label = labels[at] | found
                    record = {0: label.get("district", ""), 1: label["year"]}
                    measure = label.get("measure", lone)
                    record[place(f"{measure} ({unit})" if is_unit(unit) else measure)] = cells[at]
                    records.append((number, shared | record))
        shape = [f"a column for each {key}" for key in KEYS if key in across]
        shape += ["a row for each measure"] if "measure" in keys else []
        self.account.note(f"The table has {' and '.join(shape)}.")
        return Grid(self.stack.number, headings, records, scattered=True)

    def _with_keys(
        self, keys: dict[str, int], labels: Labels
    ) -> Iterator[tuple[int, dict[int, str], dict[str, str]]]:
        """The rows of values with their keys. Blank keys at the left are merged cells."""
        above: dict[str, str] = {}
        for number, cells in self.rows:
            found = {name: cells.get(at, "") for name, at in keys.items()}
            has_values = any(cell for at, cell in cells.items() if at in labels)
            if any(found.values()):
                for name in found:
                    if found[name]:
                        break
                    found[name] = above.get(name, "")
                above = found
            blank = [name for name in found if not found[name]]
            numbers = sum(has_numbers([cell]) for at, cell in cells.items() if at in labels)
            if not has_values or (words.is_remark(cells[0]) and numbers < 2):
                if has_values or blank or len(cells) == 1:
                    self.account.leave_out(number, "remarks")
            elif not blank:
                yield number, cells, found
            elif any(map(words.mentions_total, cells.values())):
                self.account.leave_out(number, "totals")
            elif has_numbers(cells.values()):
                raise self.account.error(number, f"the {blank[0]} is blank; fill it in")
