"""Settings that are allowed, but unlikely to do what the user meant."""

from collections.abc import Iterator, Mapping
from typing import Any

Values = Mapping[str, Any]  # a scenario's values, nested as in its file


def too_late(settings: Values) -> Iterator[str]:
    """What would begin only after the run has ended."""
    starts = {f"policy.{name}": table["from_year"] for name, table in settings["policy"].items()}
    starts |= {f"Event {n}": event["year"] for n, event in enumerate(settings["events"], 1)}
    for what, year in starts.items():
        if year > settings["years"]:
            yield (
                f"{what} begins in year {year} and so does nothing: the run has the years 1 to "
                f"{settings['years']}."
            )


def of_variant(base: Values, variant: Values) -> Iterator[str]:
    """What makes a variant's differences from the base mean less than they seem to."""
    known = set(too_late(base))
    yield from (caution for caution in too_late(variant) if caution not in known)
    if variant["seed"] != base["seed"] and base["stochastic"]:
        yield "It has another seed, so its runs are not paired and chance enters every difference."
    if variant["economy"]["discount_rate"] != base["economy"]["discount_rate"]:
        yield (
            "It has another discount rate, so its present values, rank, gainers and payback "
            "cannot be set against the base's."
        )
