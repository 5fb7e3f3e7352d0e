"""The units and bounds that several tables share."""

DENSITY = "animals per 10 km²"
MAX_HERDERS = 10_000
MAX_YEARS = 10_000
FIRST_CALENDAR_YEAR = 1000  # a year below this is one of a run, not of a calendar


def long_run_years(years: int) -> int:
    """How many years at the end of a run count as the long run: the last quarter."""
    return max(years // 4, 1)
