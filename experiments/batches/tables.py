"""A block's finished worlds as the rows of its tables, in Parquet."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from herders.abm.arrays.classes import Array
from herders.abm.arrays.compiled.totals import total
from herders.abm.history import History
from herders.abm.region import RegionHistory
from herders.abm.scenario.stacking import value_at
from herders.abm.scenario.worlds import Worlds
from herders.analysis.metrics import METRICS, measure
from herders.experiments.batches.plan import DISTRICTS, TOTALS, WorldBlock
from herders.inputs.settings.keys import join_key, split_key

Columns = dict[str, Any]

_ROWS_AT_ONCE = 50_000  # of the yearly table, which bounds the memory that making it takes


@dataclass(frozen=True)
class Finished:
    """What a model leaves: its history, and its terminal values if they were asked for."""

    history: History
    afterwards: Array | None
    by_district: Mapping[str, Array] = field(default_factory=dict)  # a region's members' own

    @property
    def districts(self) -> dict[str, "Finished"]:
        each = self.history.districts if isinstance(self.history, RegionHistory) else {}
        return {name: Finished(own, self.by_district.get(name)) for name, own in each.items()}


class TableWriter:
    """Takes a block's worlds in one piece or in several. Every block has the same columns."""

    def __init__(self, block: WorldBlock) -> None:
        self.block = block
        self._sinks: dict[str, BytesIO | Path] = {}
        self._writers: dict[str, pq.ParquetWriter] = {}
        self._open = ExitStack()

    def add(self, indices: Sequence[int], finished: Finished) -> None:
        """`indices` are the places of its points in the block."""
        history = finished.history
        worlds, block = history.worlds, self.block
        index = np.array(indices)[worlds.point_of_world]
        identity = {"point": np.array(block.points)[index], "replicate": worlds.replicate_of_world}
        identity |= {key: np.full(len(worlds), label) for key, label in block.labels.items()}
        identity |= {key: block.numbers[index, column] for column, key in enumerate(block.keys)}
        drawn = {k: _drawn(worlds, k) for k in block.optional if "." in k and k not in identity}

        year, herder = {"year": np.arange(1, history.years + 1)}, _herders(finished)
        step = max(_ROWS_AT_ONCE // history.years // max(len(finished.districts), 1), 1)
        measured = []
        for some in (slice(start, start + step) for start in range(0, len(worlds), step)):
            years = history.columns(some=some)
            measured.append(self._metrics(finished, years, some))
            if "years" in block.tables:
                own = {key: column[some] for key, column in identity.items()}
                table = TOTALS if finished.districts else "years"
                self._write(table, own, year, self._yearly(years, worlds.points[0].groups))
                if finished.districts:
                    self._add_districts(finished.districts, own, year, some)
        metrics = {name: np.concatenate([own[name] for own in measured]) for name in measured[0]}
        self._write("runs", identity, {}, drawn | metrics)
        if "incomes" in block.tables:
            incomes = {"present_income": history.present_income, "herd": history.first_herds}
            self._write("incomes", identity, herder, incomes)
        if "herders" in block.tables:
            self._write("herders", identity, _crossed(year, herder), history.herder_columns())

    def _add_districts(
        self, districts: Mapping[str, Finished], identity: Columns, year: Columns, some: slice
    ) -> None:
        yearly, measured, names = [], [], {"district": np.array(list(districts))}
        for own in districts.values():
            years = own.history.columns(some=some)
            yearly.append(self._yearly(years, own.history.worlds.points[0].groups))
            measured.append(self._metrics(own, years, some))
        self._write("years", identity, _crossed(year, names), _side_by_side(yearly))
        self._write(DISTRICTS, identity, names, _side_by_side(measured))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *problem: Any) -> None:
        self._open.__exit__(*problem)

    @property
    def tables(self) -> dict[str, bytes | Path]:
        """Once closed: each table's contents, or the file in the scratch folder that has them."""
        return {n: s.getvalue() if isinstance(s, BytesIO) else s for n, s in self._sinks.items()}

    def _metrics(self, finished: Finished, years: Columns, some: slice) -> Columns:
        afterwards = None if finished.afterwards is None else finished.afterwards[:, some]
        found = measure(finished.history, years, afterwards, some)
        animal_years = total(years["density"])
        nought = np.zeros_like(animal_years)
        names = [name for name in METRICS if name in found or name in self.block.optional]
        shares = [f"herd_share.{name}" for name in self.block.groups]
        columns = {name: found.get(name, nought + np.nan) for name in names}
        columns |= {name: found.get(name, nought) for name in shares}
        return columns | {"animal_years": animal_years}

    def _yearly(self, years: Columns, groups: list[str]) -> Columns:
        optional = [name for name in self.block.optional if "." not in name]
        columns = {n: values for n, values in years.items() if "." not in n and n not in optional}
        columns |= {name: years.get(name) for name in optional}
        if len(self.block.groups) > 1:
            own = {f"density.{name}": years["density"] for name in groups} | years
            columns |= {f"density.{n}": own.get(f"density.{n}", 0.0) for n in self.block.groups}
        return columns

    def _write(self, name: str, identity: Columns, rows: Columns, values: Columns) -> None:
        """One row for each world and each of `rows`, from `values` whose last axis is the world."""
        worlds = len(identity["point"])
        length = len(next(iter(rows.values()))) if rows else 1
        world, row = np.repeat(np.arange(worlds), length), np.tile(np.arange(length), worlds)
        columns = {key: pa.array(column).take(world) for key, column in identity.items()}
        columns |= {key: pa.array(column).take(row) for key, column in rows.items()}
        for key, value in values.items():
            if value is None:
                kind = pa.int64() if key == "calendar_year" else pa.float64()
                columns[key] = pa.nulls(worlds * length, kind)
            else:
                by_world = np.reshape(value, (length, worlds)).T if np.ndim(value) else value
                columns[key] = pa.array(np.broadcast_to(by_world, (worlds, length)).ravel())
        fields = [(key, own.type, key in self.block.optional) for key, own in columns.items()]
        table = pa.table(columns, schema=pa.schema(fields))
        if name not in self._writers:
            self._begin(name, table.schema, values)
        self._writers[name].write_table(table)

    def _begin(self, name: str, schema: pa.Schema, values: Columns) -> None:
        """Yearly numbers that differ by world stay uncompressed, as they shrink little."""
        by_year = {key: value[-1] for key, value in values.items() if np.ndim(value) == 2}
        varying = {key for key, last in by_year.items() if last.min() < last.max()}
        sink: BytesIO | Path = BytesIO()
        if self.block.scratch and name != "runs":
            sink = self.block.scratch / f"{name}-{self.block.name}"
        writer = pq.ParquetWriter(
            sink,
            schema,
            use_dictionary=[field.name for field in schema if not pa.types.is_floating(field.type)],
            compression={key: "none" if key in varying else "snappy" for key in schema.names},
            write_statistics=False,
            write_batch_size=65_536,
        )
        self._sinks[name], self._writers[name] = sink, self._open.enter_context(writer)


def _herders(finished: Finished) -> Columns:
    """Each herder's number and group. In a region, the numbers run on through the districts."""
    groups = [
        (district, name, group.count)
        for district, own in (finished.districts or {"": finished}).items()
        for name, group in own.history.worlds.points[0].herders.items()
    ]
    districts, names, counts = zip(*groups, strict=True)
    columns = {"herder": np.arange(1, sum(counts) + 1), "group": np.repeat(names, counts)}
    return columns | ({"district": np.repeat(districts, counts)} if finished.districts else {})


def _crossed(outer: Columns, inner: Columns) -> Columns:
    """A row for each of the `inner` rows, within each of the `outer`."""
    times, each = (len(next(iter(rows.values()))) for rows in (outer, inner))
    repeated = {name: np.repeat(values, each) for name, values in outer.items()}
    return repeated | {name: np.tile(values, times) for name, values in inner.items()}


def _side_by_side(districts: Sequence[Columns]) -> Columns:
    """Their columns by (row and district, world), with NaN where a district lacks one."""
    shape, joined = np.shape(districts[0]["density"]), dict.fromkeys(districts[0])
    for name in joined:
        each = [own[name] for own in districts]
        if any(values is not None for values in each):
            filled = [np.broadcast_to(np.nan if x is None else x, shape) for x in each]
            joined[name] = np.stack(filled, axis=-2).reshape(-1, shape[-1])
    return joined


def _drawn(worlds: Worlds, key: str) -> Array:
    """An uncertain key's value in each world: as drawn, as a variant pins it, or else NaN."""
    if key in worlds.drawn:
        return worlds.drawn[key]
    table, name, *own = split_key(key)
    if table == "districts":
        return _drawn(worlds.district(name), join_key(own))
    pinned = [value_at(point, key) for point in worlds.points]
    return np.array([x if isinstance(x, float) else np.nan for x in pinned])[worlds.point_of_world]
