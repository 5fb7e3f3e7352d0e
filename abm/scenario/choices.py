"""The rates that players chose. With them, a game is a scenario like any other."""

from collections.abc import Mapping, Sequence

from herders.inputs.settings.schema import KeyProblem

Choices = dict[str, dict[str, list[float]]]  # year of the run → herder's number → three rates
Turn = Mapping[int, Sequence[float]]  # one year's, by the herder's row, which counts from 0


def turn_in(choices: Choices, year: int) -> Turn:
    return {int(herder) - 1: rates for herder, rates in choices.get(str(year), {}).items()}


def as_choices(turns: Sequence[Turn]) -> Choices:
    return {
        str(year): {str(row + 1): [float(rate) for rate in turn[row]] for row in sorted(turn)}
        for year, turn in enumerate(turns, 1)
    }


def check_choices(choices: Choices, herders: int) -> None:
    for year, turn in choices.items():
        if not _counts(year):
            raise KeyProblem(("choices", year), "must be a year of the run, counted from 1")
        for herder, rates in turn.items():
            key = ("choices", year, herder)
            if not _counts(herder) or int(herder) > herders:
                raise KeyProblem(key, f"no such herder; use the numbers 1 to {herders}")
            if len(rates) != 3 or not all(0 <= rate <= 1 for rate in rates):
                raise KeyProblem(key, "must be three rates from 0 to 1, such as [0.2, 0.05, 0.2]")


def _counts(text: str) -> bool:
    return text.isascii() and text.isdigit() and not text.startswith("0")
