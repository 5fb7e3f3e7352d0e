"""Estimates as they are written in sentences and tables."""

import math
from collections.abc import Mapping


def figure(value: float | None) -> str:
    """Three significant digits, and never fewer than the whole number."""
    if value is None or not math.isfinite(value):
        return ""
    text = f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}" if value else "0"
    return text.replace("-", "−")


def with_interval(estimate: Mapping[str, float] | None) -> str:
    if estimate is None:
        return ""
    return f"{figure(estimate['mean'])} ({figure(estimate['low'])} to {figure(estimate['high'])})"
