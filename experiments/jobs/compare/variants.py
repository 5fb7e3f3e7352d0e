"""Variants as a person names them: files, presets, policies, or keys written out."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from herders.abm.nature.process import PROCESSES
from herders.abm.policies import POLICIES
from herders.abm.scenario.loading import lay_over, presets
from herders.abm.scenario.scenario import Scenario
from herders.experiments.jobs.compare.paired import BASE
from herders.inputs.errors import InputError, suggest
from herders.inputs.settings.keys import in_order, parse_value, split_assignment

MAX_VARIANTS = 30

# A file, a preset, a policy's name, text such as "KEY=VALUE,KEY=VALUE", or dotted keys.
Variant = str | Path | Mapping[str, Any]
# A list is named by each file's stem, or by the text itself.
Variants = Sequence[str | Path] | Mapping[str, Variant]

_COMMA_BEFORE_KEY = re.compile(r""",(?=\s*[A-Za-z_"'][^,=]*=)""")


def is_written_out(variant: Variant) -> bool:
    return isinstance(variant, str) and "=" in variant and not _is_file(variant)


def _is_file(text: str) -> bool:
    try:
        return Path(text).expanduser().exists()
    except (OSError, ValueError, RuntimeError):
        return False


def parse_try(text: str) -> dict[str, Any]:
    """Dotted key → value from KEY=VALUE,KEY=VALUE. Lists, tables and quotes keep commas."""
    assignments: list[str] = []
    for piece in _COMMA_BEFORE_KEY.split(text):
        if assignments and _is_unclosed(split_assignment(assignments[-1], "--try")[1]):
            assignments[-1] += f",{piece}"
        else:
            assignments.append(piece)
    pairs = (split_assignment(assignment, "--try") for assignment in assignments)
    return in_order(*({key: parse_value(value)} for key, value in pairs))


def _is_unclosed(value: str) -> bool:
    try:
        tomllib.loads(f"value = {value}")
    except (ValueError, RecursionError):
        return value.startswith(("[", "{", '"', "'"))
    return False


def named(variants: Variants) -> dict[str, Variant]:
    if isinstance(variants, Mapping):
        return dict(variants)
    by_name: dict[str, Variant] = {}
    for source in [variants] if isinstance(variants, str | Path) else variants:
        name = str(source) if is_written_out(source) else Path(source).stem
        if name in by_name:
            raise InputError(f"{source}: another variant is named '{name}'; rename or drop one")
        by_name[name] = source
    return by_name


def laid_over(base: Scenario, variants: Variants) -> dict[str, Scenario]:
    """Name → the whole scenario, whose herders are accustomed to the base's terms."""
    by_name = named(variants)
    if not 1 <= len(by_name) <= MAX_VARIANTS or BASE in by_name:
        raise InputError(
            f"give 1 to {MAX_VARIANTS} variants with --with or --try, none named {BASE}"
        )
    laid = {name: _lay_over(base.for_variants(), variant) for name, variant in by_name.items()}
    for name, variant in laid.items():
        for key in ("years", "replicates"):
            if getattr(variant, key) != getattr(base, key):
                raise InputError(
                    f"variant {name}: {key} is {getattr(variant, key)} but the base has "
                    f"{getattr(base, key)}, so runs cannot be paired; remove {key} from the variant"
                )
    return {name: variant.accustomed_to(base) for name, variant in laid.items()}


def require_length(base: Scenario, mistaken: range) -> None:
    """Refuse a number of `years` that is among the `mistaken`, which look like calendar years."""
    if base.years in mistaken:
        first = base.first_year
        fix = "give a number of years, such as 20"
        if first and base.years >= first:
            fix = f"to end in {base.years}, set years={base.years - first + 1}"
        raise InputError(f"years: {base.years} is the run's length, not a calendar year; {fix}")


def _lay_over(base: Scenario, variant: Variant) -> Scenario:
    if not isinstance(variant, str) or variant in presets() or _is_file(variant):
        return lay_over(base, variant)
    if is_written_out(variant):
        return lay_over(base, parse_try(variant))
    if variant in POLICIES.classes:  # at its defaults, whatever the base has of it
        return base.changed({"policy": {variant: False}}).changed({"policy": {variant: {}}})
    if variant in PROCESSES.classes:
        return base.changed({"nature": {variant: {}}})
    require_known(variant)
    return lay_over(base, variant)


def require_known(variant: str, others: Iterable[str] = ()) -> None:
    """Refuse a bare name that stands for nothing, and suggest what it may have meant."""
    known = [*others, *POLICIES.classes, *PROCESSES.classes, *presets()]
    if variant not in known and (ended := variant.removeprefix("no_")) in POLICIES.classes:
        raise InputError(f"{variant}: that policy is not in force; in a brief, add --under {ended}")
    if variant.isidentifier() and variant not in known and not _is_file(variant):
        hint = suggest(variant, [*known, *(file.name for file in Path().glob("*.toml"))])
        raise InputError(f"{variant:.200}: no such file or preset or policy; {hint}")
