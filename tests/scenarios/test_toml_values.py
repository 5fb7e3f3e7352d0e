"""Values are written as TOML that reads the same."""

import tomllib
from datetime import UTC, date, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from herders.inputs.errors import InputError
from herders.inputs.settings.toml import toml_value

SCALARS = st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text() | st.dates()


@given(SCALARS | st.lists(SCALARS, max_size=4))
def test_any_value_reads_back_with_its_type(value):
    assert repr(tomllib.loads(f"value = {toml_value(value)}")["value"]) == repr(value)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ([1, 2.0, 1e-05, 1e22, -0.0, np.float64(1.5)], "[1, 2.0, 1e-05, 1e+22, -0.0, 1.5]"),
        ((True, float("-inf"), float("nan")), "[true, -inf, nan]"),
        ({"a b": 'Sámi "x"\n\x1b\x7f'}, r'{ "a b" = "Sámi \"x\"\n\u001b\u007f" }'),
        (
            [date(2020, 1, 2), datetime(2020, 1, 2, tzinfo=UTC)],
            "[2020-01-02, 2020-01-02T00:00:00Z]",
        ),
    ],
)
def test_the_text_is_that_of_earlier_releases(value, text):
    assert toml_value(value) == text


def test_what_toml_cannot_hold_is_refused():
    with pytest.raises(InputError, match="None: TOML has no such value"):
        toml_value([None])
