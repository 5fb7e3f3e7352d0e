"""Writes parameters.md from the settings and metrics as the code declares them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from herders.abm.parameters.community import Agreement
from herders.abm.parameters.nature import LichenSettings, Population
from herders.abm.policies import POLICIES, Policy
from herders.abm.scenario.events import Event
from herders.abm.scenario.region import Membership, WinterRange
from herders.abm.scenario.scenario import Scenario
from herders.abm.strategies import STRATEGIES, Strategy
from herders.analysis.metrics import METRICS
from herders.inputs.settings.schema import Description, Settings, describe
from herders.inputs.settings.toml import toml_value

INTRODUCTION = """# Parameters

`make docs` writes this page from the code. A default marked † is assumed. Other defaults for the
herd, prices and predation are the published values for western Finnmark, and those of the policies
are the national rates in their [presets](what-if.md#policies)."""


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def shown(value: object) -> str:
    return (
        {None: "not set", ...: "needed"}.get(value) if value in (None, ...) else toml_value(value)
    )


def defaults(kind: type[Settings]) -> Settings:
    needed = {name: ... for name, field in kind.model_fields.items() if field.is_required()}
    return kind.model_construct(**needed)


def keys(settings: Iterable[Description]) -> str:
    """One row a key, except that calf, female and male share one."""
    rows: dict[tuple[str, ...], list[Description]] = {}
    for setting in settings:
        by_class = setting.path[-1] in {"calf", "female", "male"}
        rows.setdefault(setting.path[:-1] if by_class else setting.path, []).append(setting)
    cells = []
    for path, (first, *others) in rows.items():
        values = [shown(setting.value) for setting in (first, *others)]
        default = ", ".join(values) + " †" * first.assumed
        key = f"`{'.'.join(path)}`" + " (calf, female, male)" * bool(others)
        cells.append([key, default, first.unit, first.range, first.meaning])
    return table(["Key", "Default", "Unit", "Range", "Meaning"], cells)


def family(common: type[Settings], members: dict[str, Settings]) -> Iterator[str]:
    """The keys that all strategies, or all policies, share, and then each one's own."""
    yield keys(
        s for s in describe(next(iter(members.values()))) if s.path[0] in common.model_fields
    )
    for name, member in members.items():
        yield f"### `{name}`\n\n{member.__doc__}"
        yield keys(s for s in describe(member) if s.path[0] not in common.model_fields)


def sections() -> Iterator[str]:
    scenario = Scenario()
    yield INTRODUCTION
    yield "## The run"
    yield keys(s for s in describe(scenario) if len(s.path) == 1)
    for name in ("pasture", "biology", "economy", "predators", "weather", "monitoring", "network"):
        yield f"## `[{name}]`"
        yield keys(describe(getattr(scenario, name)))
    yield "## `[predators.SPECIES.population]`"
    yield keys(describe(Population()))
    yield "## `[lichen]`"
    yield keys(describe(LichenSettings()))
    yield "## `[accustomed]`\n\nIts `[accustomed.policy.NAME]` tables are those of policies."
    yield keys(describe(scenario.accustomed))
    yield "## `[agreement]`"
    yield keys(describe(Agreement()))
    yield "## `[[events]]`"
    yield keys(describe(Event.model_construct(year=None, set=None)))
    yield "## `[districts.NAME]`\n\nEach has these keys, and any of a scenario's."
    yield keys(describe(Membership()))
    yield "## `[ranges.NAME]`\n\nEach has this key, and any of `[lichen]`."
    yield keys(s for s in describe(WinterRange()) if s.path[0] not in LichenSettings.model_fields)
    yield "## Herders\n\nEach `[herders.NAME]` has these keys, and those of its strategy."
    names = sorted(STRATEGIES.classes, key=lambda name: name != "strategic")
    yield from family(Strategy, {name: STRATEGIES.classes[name](strategy=name) for name in names})
    yield "## Policies\n\nEach `[policy.NAME]` has these keys, and its own."
    yield from family(
        Policy, {name: defaults(kind) for name, kind in sorted(POLICIES.classes.items())}
    )
    yield "## Metrics\n\nThose down to `lichen` are means over the last quarter of the years."
    rows = ([f"`{name}`", metric.unit, metric.meaning] for name, metric in METRICS.items())
    yield table(["Metric", "Unit", "Meaning"], rows)


def page() -> str:
    return "\n\n".join(sections()).replace("{  }", "{}") + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("parameters.md").write_text(page(), "utf-8")
