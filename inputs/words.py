"""Numbers and lists as they are written for a reader."""

from collections.abc import Iterable


def number(value: float) -> str:
    """A value that someone stated, in full."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def whole(value: float) -> str:
    return f"{value:z,.0f}".replace("-", "−")


def percent(share: float) -> str:
    return f"{100 * share:.3g}%" if share < 9 else f"{share:,.0%}"


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
