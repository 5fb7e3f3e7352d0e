"""What a control needs to know about a setting: its slider's span, and how to read typed text."""

import math
from typing import Any

from herders.inputs.errors import InputError
from herders.inputs.files.numbers import readings
from herders.inputs.settings.schema import Description


def span(setting: Description) -> tuple[float, float, float] | None:
    """The lowest value, the highest and the step of a slider, if one suits the setting.

    The scenario allows far more than is ever of interest. Any allowed value can still be typed.
    """
    bounds, default = setting.bounds, setting.default
    low = bounds.get("ge", bounds.get("gt", -math.inf))
    high = bounds.get("le", bounds.get("lt", math.inf))
    if setting.slider:
        low, high = setting.slider
    elif setting.kind is not float or setting.value is None:
        return None
    elif high - low > 3:
        if not isinstance(default, int | float) or default <= 0 or low < 0:
            return None
        high = min(high, 3 * default)
    elif 0 < high == bounds.get("le") and isinstance(default, float) and 0 < default < high / 20:
        high = high / 5
    step = max(10.0 ** math.floor(math.log10((high - low) / 40 or 1)), setting.kind is int)
    first = math.floor(low / step) + 1 if low == bounds.get("gt") else math.ceil(low / step - 1e-9)
    return round(first * step, 12), round(high - step * (high == bounds.get("lt")), 12), step


def read(setting: Description, given: Any) -> Any:
    """The value that a control's text stands for. A blank leaves an optional setting unset."""
    if not isinstance(given, str) or setting.kind not in {int, float}:
        return given
    if (number := read_number(given)) is None:
        return None
    whole = setting.kind is int and number.is_integer() and abs(number) < 1e15
    return int(number) if whole else number


def read_number(given: str) -> float | None:
    """A number as people type it, or None for a blank. 1,200 is as the app itself writes 1200."""
    found = readings(given.strip())
    if given.strip() and not found:
        raise InputError(f"'{given:.20}' is not a number")
    return found.get(".", found.get(","))
