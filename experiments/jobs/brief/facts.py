"""What a brief has to say, as plain data in reindeer, kilos, calendar years and NOK in all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from herders.analysis.break_even import BreakEven
from herders.analysis.differences import ROUNDING, direction

SURE, LIKELY = 0.9, 0.7  # shares of the futures in which an option must be ahead


@dataclass(frozen=True)
class Effect:
    """A mean change within its 95% interval, and the range of eight futures in ten."""

    difference: float = 0.0
    low: float = 0.0
    high: float = 0.0
    p10: float = 0.0
    p90: float = 0.0

    @property
    def sign(self) -> int:
        """0 if the mean is within noise."""
        return direction(vars(self))

    @property
    def size(self) -> float:
        return abs(self.difference)

    @property
    def sure(self) -> bool:
        """Whether at most one future in ten goes the other way from the mean."""
        return self.p10 > -ROUNDING if self.difference > 0 else self.p90 < ROUNDING


NO_EFFECT = Effect()


@dataclass(frozen=True)
class Option:
    """One option against today's rules. The herd's figures are for the last years shown."""

    name: str
    letter: str
    label: str
    value: Effect
    wins: int  # the futures in which it does better than today's rules
    losses: int
    futures: int
    ends_herding: bool = False
    count: Effect = NO_EFFECT
    calf_weight: Effect = NO_EFFECT
    meat: Effect = NO_EFFECT  # kilos a year
    herders: Effect = NO_EFFECT  # what they all take home, in NOK a year over the years shown
    state: Effect = NO_EFFECT  # what it pays, likewise
    herders_in_all: Effect = NO_EFFECT  # over all years to come, as the value is
    by_size: Mapping[str, Effect] = field(default_factory=dict)  # none if other herders are left
    misleading: Sequence[str] = ()  # what the finding must say of it
    notes: Sequence[str] = ()  # likewise, further down

    @property
    def ties(self) -> int:
        """The futures in which it changes nothing."""
        return self.futures - self.wins - self.losses

    @property
    def verdict(self) -> str:
        """What it does to the district's value, in a word or two."""
        share = (self.wins if self.value.sign > 0 else self.losses) / self.futures
        if self.ends_herding:
            return "ends herding"
        if not self.wins and not self.losses:
            return "no effect"
        if self.ties >= LIKELY * self.futures:
            return "seldom matters"
        if self.value.sign and share < LIKELY and share + self.ties / self.futures >= SURE:
            return "rarely a loss" if self.value.sign > 0 else "rarely a gain"
        if not self.value.sign or share < LIKELY:
            return "cannot tell"
        does = "helps" if self.value.sign > 0 else "harms"
        return does if share >= SURE else f"probably {does}"


def leading(options: Sequence[Option]) -> Option:
    """The option to describe: the best that helps, or else the best on average."""
    return next((own for own in options if own.verdict.endswith("helps")), options[0])


@dataclass(frozen=True)
class Story:
    """More of the leading option."""

    rivals: Sequence[Option] = ()  # that it cannot be told apart from
    early_income: Effect | None = None  # of the average herder in the first years, NOK a year
    late_income: Effect = NO_EFFECT
    sales: float | None = None  # the part of its change in value that is meat sales
    sold_off: float = 0.0  # the part of those sales that comes from a shrinking herd
    richer: Option | None = None  # under which herders take home clearly more
    below_cap: float | None = None  # the herd, if it stays well below the option's cap


@dataclass(frozen=True)
class Settling:
    """What would settle the matter."""

    value_of_knowing: float
    option: Option | None = None
    break_even: BreakEven | None = None
    # Where an assumed key is at its "low" or "high" end, the first letter beats the second.
    reversals: Sequence[tuple[str, str, str | None, str | None]] = ()


@dataclass(frozen=True)
class Facts:
    """The options are in order, the best on average first."""

    options: Sequence[Option]
    years: range  # that are shown
    last_count: float
    usual_count: float  # in the last years, under today's rules
    usual_value: tuple[float, float]  # in eight futures of ten
    discount_rate: float | None  # None if the ranking is by a yearly amount
    counts: int
    story: Story = Story()
    settling: Settling = Settling(0.0)
    out_of_depth: Sequence[str] = ()  # why no verdict can be given
    worth_more_slaughtered: int = 0  # the futures in which the herd is
    place: str = "district"  # or region

    @property
    def lead(self) -> Option:
        return leading(self.options)

    @property
    def futures(self) -> int:
        return self.options[0].futures

    @property
    def verdicts(self) -> dict[str, str | None]:
        return {own.name: None if self.out_of_depth else own.verdict for own in self.options}
