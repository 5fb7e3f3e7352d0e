"""The brief's plain sentences. None of them calls a difference within noise a gain or a loss."""

from collections.abc import Sequence

from herders.analysis.calibration.districts import FIRST_CALENDAR_YEAR
from herders.analysis.differences import SIZES, direction
from herders.experiments.batches.cautions import run_year
from herders.experiments.jobs.brief.outlook import SPAN, Outlook
from herders.experiments.jobs.calibrate.in_words import FEW_YEARS
from herders.experiments.jobs.compare.in_words import capital
from herders.experiments.jobs.compare.paired import BASE, Summary
from herders.inputs.words import listed

TODAY = "today's rules"
SURE, LIKELY = 0.9, 0.7  # shares of the futures in which an option must be ahead
_NONE_AHEAD = "None is ahead on average. The closest"
_WELL_BELOW = 0.9  # of a cap


def rounded(value: float, digits: int = 2, *, signed: bool = False) -> str:
    """As many digits as the model can stand for."""
    short = float(f"{value:.{digits}g}") if abs(value) > 1e-4 else 0.0
    sign = "−" if short < 0 else "+" if signed and short else ""
    return sign + (f"{abs(short):,.0f}" if abs(short) >= 100 else f"{abs(short):g}")


def nok(value: float) -> str:
    millions = abs(value) >= 995_000
    return f"{rounded(value / 1e6)} million NOK" if millions else f"{rounded(round(value))} NOK"


def between(low: float, high: float, *, signed: bool = False) -> str:
    scale, unit = (1e-6, "million NOK") if max(-low, high) >= 995_000 else (1, "NOK")
    ends = (rounded(round(end) * scale, signed=signed) for end in (low, high))
    return f"between {' and '.join(ends)} {unit}"


def of_100(share: float) -> str:
    """Never 0 or 100 by rounding alone."""
    return str(min(max(round(100 * share), share > 0), 100 - (share < 1)) + 0)


def period(years: Sequence[int]) -> str:
    ends = " to ".join(map(str, dict.fromkeys([years[0], years[-1]])))
    return ends if years[0] >= FIRST_CALENDAR_YEAR else f"year{'s' * (len(years) > 1)} {ends}"


def called(outlook: Outlook, name: str) -> str:
    return TODAY if name == BASE else f"option {outlook.letters[name]}"


def _in_full(outlook: Outlook, name: str) -> str:
    return f"{called(outlook, name)} ({outlook.labels[name]})"


def worth(outlook: Outlook, value: float) -> str:
    """With no discounting the ranking is by a yearly amount."""
    return nok(value) + " a year" * (outlook.ranked_by != "total_value")


def is_sure(found: Summary) -> bool:
    """Whether the change has one sign in nine futures of ten."""
    return found["p10"] > 0 or found["p90"] < 0


def _more(found: Summary, amount: str, less: str = "less") -> str:
    if not direction(found) or amount.split()[0] in {"0", "0.0"}:
        return "about as much" if less == "less" else "about as many"
    return (
        "perhaps " * (not is_sure(found)) + f"{amount} {'more' if direction(found) > 0 else less}"
    )


def _money(found: Summary, scale: float = 1.0) -> str:
    amount = f"{nok(abs(found['difference']) * scale)} a year"
    return _more(found, amount) if direction(found) else f"about the same as under {TODAY}"


def judgement(outlook: Outlook, name: str) -> str:
    """What an option does to the district's value, in a word or two."""
    sign = direction(outlook.value(name))
    ahead, behind = outlook.ahead(name), outlook.ahead(BASE, name)
    share = ahead if sign > 0 else behind
    if name in outlook.emptying:
        return "ends herding"
    if not ahead and not behind:
        return "no effect"
    if not sign or share < LIKELY:
        return "cannot tell"
    return "probably " * (share < SURE) + ("helps" if sign > 0 else "harms")


def _options(outlook: Outlook, names: list[str]) -> str:
    return f"option{'s' * (len(names) > 1)} {listed(outlook.letters[name] for name in names)}"


def footing(outlook: Outlook) -> str:
    """What must be said before any finding, if the series is short."""
    counts = outlook.past["count"].count()
    if not outlook.past["harvest"].count():
        return "With no slaughter figures, little is known of what this herd earns. "
    return f"With only {counts} counts, little is known of this district. " * bool(
        counts < FEW_YEARS
    )


def headline(outlook: Outlook) -> str:
    judged = {name: judgement(outlook, name) for name in outlook.ranking}
    best, several = outlook.ranking[0], len(outlook.names) > 1
    gain, option = outlook.value(best), _in_full(outlook, best)
    beats = f"beats {TODAY} in {of_100(outlook.ahead(best))} of 100 simulated futures"
    yearly = " a year" * (outlook.ranked_by != "total_value")
    spread = f"{between(gain['p10'], gain['p90'], signed=True)}{yearly} in eight futures of ten"
    amount = (
        f"the value of the district's herding by about {worth(outlook, abs(gain['difference']))}"
    )
    if best in outlook.emptying:
        return (
            f"{capital(option)} would put an end to herding"
            + ", as would the others" * several
            + "."
        )
    if judged[best] == "no effect":
        lead = f"No option does better than {TODAY}. " * several
        return f"{lead}{capital(option)} leaves what the district's herding earns as it is."
    if judged[best].endswith("harms"):
        lead = f"No option helps. Even the best, {option}," if several else capital(option)
        return f"{lead} {'probably ' * (judged[best] != 'harms')}lowers {amount}. It {beats}."
    others = [name for name in outlook.ranking[1:] if name not in outlook.emptying]
    harmful = [name for name in others if judged[name].endswith("harms")]
    harm = ""
    if harmful:
        named = _options(outlook, harmful) if harmful[1:] else _in_full(outlook, harmful[0])
        sure = all(judged[name] == "harms" for name in harmful)
        does = "probably " * (not sure) + ("lower" if len(harmful) > 1 else "lowers")
        harm = f" {capital(named)} {does} that value."
    if judged[best] == "cannot tell":
        lead = f"{capital(option)} cannot be told apart from {TODAY}. It"
        if safer := [name for name in others if judged[name].endswith("helps")]:
            lead = f"{capital(_in_full(outlook, safer[0]))} {judged[safer[0]]}. The best on "
            lead += f"average is {option}, but it is a gamble: it"
        elif several:
            alike = all(judged[name] == "cannot tell" for name in others)
            lead = (
                "The options cannot be told apart from"
                if alike
                else "No option is clearly better than"
            )
            first = "The best on average" if gain["difference"] > 0 else _NONE_AHEAD
            lead += f" {TODAY}. {first}, {option},"
        return f"{lead} {beats}, and changes the value of the district's herding by {spread}.{harm}"
    rivals = [name for name in others if outlook.ahead(best, name) < LIKELY]
    close = f" It cannot be told apart from {_options(outlook, rivals)}." if rivals else ""
    helps = judged[best] + " most" * (several and not rivals)
    return f"{capital(option)} {helps}. It raises {amount} ({spread}), and {beats}.{close}{harm}"


def on_the_herd(outlook: Outlook) -> str:
    best, last = outlook.ranking[0], outlook.horizon[-SPAN:]
    usual = outlook.futures[BASE]["count"].iloc[-SPAN:].mean(axis=None)
    counts = outlook.past["count"].dropna()
    count, weight, meat = (outlook.change(best, key) for key in ("count", "calf_weight", "meat"))
    animals = _more(count, rounded(round(abs(count["difference"]))), "fewer")
    kilos = _more(meat, f"{rounded(round(abs(meat['difference'])))} kg")
    heavier = _more(weight, f"{abs(weight['difference']):.1f} kg")
    calves = f", a calf's carcass weighs {heavier}," * (best not in outlook.emptying)
    return (
        f"The last count, in {period([counts.index[-1]])}, was {counts.iloc[-1]:,.0f} reindeer. "
        f"Under {TODAY} the district averages {rounded(usual)} in {period(last)}. "
        f"Under {called(outlook, best)} it has on average {animals}{calves} and the herd yields "
        f"{kilos} meat a year.{_below_the_cap(outlook, usual)}"
    )


def _below_the_cap(outlook: Outlook, usual: float) -> str:
    """Why the best option that is only a cap holds the herd well below it, if one does."""
    for name in outlook.ranking:
        own, changes = outlook.settings_of(name), outlook.changes[name]
        cap = own["policy"].get("herd_cap", {})
        others = [key for key in changes if not key.startswith(("policy.herd_cap", "accustomed"))]
        if others or not cap.get("animals") or "until_year" in cap:
            continue
        reached = run_year(own, cap["from_year"]) + cap["phase_years"] <= own["years"] - SPAN
        herd = outlook.futures[name]["count"].iloc[-SPAN:].mean(axis=None)
        if reached and herd < _WELL_BELOW * cap["animals"] <= usual:
            return (
                f" Under option {outlook.letters[name]} the herd averages {rounded(herd)}, well "
                "below the cap: it is cut after good years, and rebuilt slowly after bad ones."
            )
    return ""


def _sells_off(outlook: Outlook, name: str) -> bool:
    """Whether the fall in the herd makes up half of the first years' extra meat, even as calves."""
    meat = outlook.change(name, "meat", slice(SPAN))
    gone = -outlook.change(name, "count", slice(SPAN - 1, SPAN))["difference"]
    weight = outlook.futures[BASE]["calf_weight"].iloc[:SPAN].mean(axis=None)
    return direction(meat) > 0 and bool(2 * gone * weight >= SPAN * meat["difference"])


def on_the_money(outlook: Outlook) -> str:
    best = outlook.ranking[0]
    herders = sum(group["count"] for group in outlook.settings_of(best)["herders"].values())
    early, late = (outlook.change(best, "income", y) for y in (slice(SPAN), slice(-SPAN, None)))
    income = f"{_money(late, 1 / herders)} in the last"
    if len(outlook.horizon) >= 2 * SPAN:
        sold = direction(early) > 0 and _sells_off(outlook, best)
        first = f"in the first {SPAN} years" + ", as animals are sold off," * sold
        income = f"{_money(early, 1 / herders)} {first} and {income} {SPAN}"
    else:
        income = _money(late, 1 / herders)
    sentences = [f"Under {called(outlook, best)} the average herder takes home {income}."]
    sizes = outlook.gains_by_size[best]
    if losers := [size for size in SIZES if direction(sizes[size]) < 0]:
        lose = "lose" if all(is_sure(sizes[size]) for size in losers) else "may lose"
        who = "Herders of every size" if len(losers) == len(SIZES) else "Those with"
        herds = f" {listed(losers)} herds" * (len(losers) < len(SIZES))
        sentences.append(f"{who}{herds} {lose} over the period as a whole.")
    sentences.append(f"{capital(_state(outlook, best))}.")
    richest = max(outlook.names, key=lambda n: outlook.variants[n]["present_income"]["difference"])
    if direction(outlook.summary(outlook.gain(richest, "present_income", best))) > 0 and (
        direction(outlook.variants[richest]["present_income"]) > 0
    ):
        option = _in_full(outlook, richest)
        sentences.append(
            f"On average herders take home most under {option}, where {_state(outlook, richest)}."
        )
    return " ".join(sentences)


def _state(outlook: Outlook, name: str) -> str:
    cost = outlook.whole_district(name, "public_cost")
    if not direction(cost):
        return "the state pays about as much as today"
    verb = "pays" if direction(cost) > 0 else "gains"
    perhaps = "perhaps " * (not is_sure(cost))
    return f"the state {verb} {perhaps}{nok(abs(cost['difference']))} a year"
