"""The slaughter that leaves a herder with the number of females that she aims for."""

from herders.abm.arrays.classes import ByClass, Quantity, clip
from herders.abm.strategies.autumn import Autumn


def slaughter_surplus(
    herd: ByClass, target: Quantity, from_calves: Quantity, male_rate: Quantity, autumn: Autumn
) -> ByClass:
    """The rates at which she can expect `target` females next spring.

    The part `from_calves` of the surplus is taken from the calves and the rest from the females.
    Where one class runs out, the other makes up for it.
    """
    from herders.abm.arrays.compiled.surplus import surplus_rates  # theory needs no compiler

    recruits = autumn.settings.biology.female_share * autumn.surviving.calf * herd.calf
    adults = autumn.surviving.female * herd.female
    calves, females = surplus_rates(recruits, adults, target, from_calves)
    return ByClass(calves, females, male_rate)


def females_within_limit(
    herd: ByClass,
    limit: Quantity,
    calves: Quantity,
    from_calves: Quantity,
    male_rate: Quantity,
    autumn: Autumn,
) -> Quantity:
    """The most females that she can aim for, under a limit that counts `calves` to a female."""
    share, each = autumn.settings.biology.female_share, autumn.counted(calves)
    unslaughtered = each.calf * herd.calf + each.female * herd.female
    excess = unslaughtered + each.male * herd.male * (1 - male_rate) - limit
    # A female less next spring is her calf less too, and her brothers if she goes as a calf.
    animals_per_female = 1 + calves + from_calves * (1 - share) / share
    most = share * autumn.surviving.calf * herd.calf + autumn.surviving.female * herd.female
    return clip(most - excess / animals_per_female, 0.0, most)
