"""`equilibrium`: what theory says about a scenario."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

from herders.abm.scenario.loading import Changes, ScenarioLike, load_scenario
from herders.abm.scenario.region import Region, one_pasture
from herders.analysis.plots.paths import STATE_LABELS
from herders.analysis.plots.theory import profit_curve
from herders.analysis.theory.curve import profit_by_density
from herders.analysis.theory.equilibria import solve
from herders.experiments.batches.regions import as_a_whole
from herders.experiments.jobs import by_district, states
from herders.experiments.reports.page import Block, Chart, Findings, Page, Table, Text
from herders.experiments.reports.publish import publish
from herders.experiments.reports.units import Units
from herders.experiments.store.folder import Destination, claim
from herders.inputs.settings.toml import to_toml

Theory = Mapping[str, Any]

_YEARLY = "NOK per animal a year"
_REMEDIES = {  # label, digits, unit
    "corrective_tax": ("Head tax that brings strategic herders to the optimum", 1, _YEARLY),
    "corrective_winter_tax": ("Winter tax that must go with it", 1, "NOK per animal spared"),
    "sustaining_fine": ("Fine that holds them at their quotas", 1, _YEARLY),
    "agreement_quota": ("Quota of each herder", 1, "spring females"),
    "tipping_share": ("Keepers needed to tip a complete graph", 2, "share of herders"),
}
NEGLIGIBLE = 1e-4  # a gain of 0.01% of her present value


class Equilibrium(Findings):
    """Each key of `to_json` is also an attribute: `nash["density"]`, `corrective_tax`, ..."""

    @cached_property
    def _theory(self) -> dict[str, Any]:
        saved = dict(self.folder.read_json("theory.json"))
        # Release 0.1.0 had no lichen to tax, and nothing for a caveat to be about.
        saved.setdefault("corrective_winter_tax", None if saved["corrective_tax"] is None else 0.0)
        saved.setdefault("caveat", None)
        return saved

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "folder" or name not in self._theory:
            raise AttributeError(f"an equilibrium has no '{name}'")
        return self._theory[name]

    def to_json(self) -> dict[str, Any]:
        return dict(self._theory)

    def page(self) -> Page:
        name, theory = self.folder.read_json("source.json")["name"], self._theory
        solved = states.solved_states(theory)
        lichen = any("lichen" in state for state in solved.values())
        note = "A run reaches these only once the lichen has settled." if lichen else ""
        units = Units.of(as_a_whole(self.folder.asked["scenario"]), next(iter(solved.values()), ()))
        blocks: list[Block] = [
            states.state_table("Steady states", states.theory_rows(theory), note, units)
        ]
        blocks += [Text(theory["caveat"], warning=True)] if theory["caveat"] else []
        regional = "by_district" in theory
        blocks += by_district.theory_blocks(theory) if regional else _remedies(theory, lichen)
        blocks += _shares(theory)
        for state, reason in theory["no_answer"].items():
            if state != "predicted":
                blocks.append(
                    Text(f"{STATE_LABELS[state]}: no answer, as {reason}.", in_terminal=True)
                )
        blocks += best_reply_blocks(theory.get("verify", {}))
        caption = (
            "Discounting keeps the optimum a little off the peak. A state under the curve takes "
            "more animals into the winter than its density calls for."
            if lichen
            else "The optimum lies a little left of the peak, because the future is discounted."
        )
        if not regional:
            draw = partial(profit_curve, self.folder.read_table("curve"), solved)
            blocks.append(Chart("profit_by_density", "Profit against density", caption, draw))
        return Page(f"Steady states of {name}", _finding(theory, units), blocks)


def equilibrium(
    scenario: ScenarioLike = "commons",
    changes: Changes = None,
    *,
    verify: bool = False,
    out: Destination = None,
    csv: bool = False,
) -> Equilibrium:
    """Solve the steady states of a scenario, as it stands in its last year.

    With `verify`, also solve one herder's full best reply, and report what she could gain.
    """
    loaded = load_scenario(scenario, changes)
    solved = solve(one_pasture(loaded, "--verify") if verify else loaded)
    theory = solved.to_json()
    if verify:
        from herders.analysis.optimal import best_reply

        theory["verify"] = best_reply.verify(loaded, solved)
    with claim(out, "equilibrium", {"scenario": loaded.table(), "verify": verify}) as folder:
        folder.write_text("scenario.toml", to_toml(loaded, "Every value used."))
        folder.write_json("source.json", {"name": states.name_of(scenario)})
        folder.write_json("theory.json", theory)
        if not isinstance(loaded, Region):
            folder.write_table("curve", profit_by_density(loaded))
        return publish(Equilibrium(folder), csv=csv)


def _finding(theory: Theory, units: Units) -> str:
    if (state := theory["predicted"]) is None:
        reason = theory["no_answer"]["predicted"]
        return f"Theory does not say where these herders settle: {reason}."
    if state["density"] == 0:
        return "In theory these herds die out."
    lichen = f", on {state['lichen']:,.0f} kg/ha of lichen" if "lichen" in state else ""
    return (
        f"In theory these herders settle at {units.animals(state)} and a market profit "
        f"of {units.money(state['profit'])} a year{units.per_area}{lichen}. "
        f"{states.against_optimum(state, theory['cooperative'], units)} "
        f"{by_district.agreeing(theory)}"
    ).strip()


def _remedies(theory: Theory, lichen: bool) -> list[Block]:
    cells = [
        [label, f"{theory[key]:z,.{digits}f}", unit]
        for key, (label, digits, unit) in _REMEDIES.items()
        if theory[key] is not None and (lichen or key != "corrective_winter_tax")
    ]
    notes = []
    if theory["fixed"] and theory["predicted_kind"] in (None, "fixed"):
        notes.append("These are for strategic herders, and need not bring others any nearer.")
    if lichen and theory["sustaining_fine"]:
        notes.append("A quota of females can fall short: it does not say which animals to spare.")
    if theory["agreement"] and theory["sustaining_fine"] and theory["tipping_share"] is None:
        notes.append("The agreement's fine is too low to hold, even if all keep it.")
    header = ["", "Value", "Unit"]
    return [Table("Ways to the optimum", header, cells, " ".join(notes))] if cells else []


def _shares(theory: Theory) -> list[Block]:
    shares = (theory["predicted"] or {}).get("herd_shares") or {}
    rows = [[name, f"{share:.1%}"] for name, share in shares.items()]
    return [Table("Groups", ["Group", "Share of the animals"], rows)] if len(rows) > 1 else []


def best_reply_blocks(checks: Mapping[str, Mapping[str, Any]]) -> list[Block]:
    """A table of what `best_reply.verify` found, and a line on each state left unchecked."""
    solved = {name: check for name, check in checks.items() if check["gain"] is not None}
    rows = [
        [
            STATE_LABELS[name],
            *(
                f"{check[key]:,.0f}"
                for key in ("herd", "best_herd", "present_value", "best_present_value")
            ),
            f"{check['gain']:.4%}" if check["gain"] < 0.01 else f"{check['gain']:,.1%}",
            "stays" if check["gain"] < NEGLIGIBLE else "leaves",
        ]
        for name, check in solved.items()
    ]
    found: list[Block] = []
    if solved:
        years = max(check["years"] for check in solved.values())
        note = (
            f"The others keep their numbers, while she plans {years} years and ends with at least "
            "her first herd and any lichen. Values are her present value in NOK, with status "
            "value and with policies at the prices of that state, but no agreement's fines."
        )
        header = ["From", "Her herd", "Best herd", "Value", "Best value", "Gain", "She"]
        found.append(Table("One herder's best reply", header, rows, note))
    if "nash" in solved and solved["nash"]["gain"] >= NEGLIGIBLE:
        warning = "A herder gains by leaving the commons' steady state, so it is no equilibrium."
        found.append(Text(warning, warning=True))
    for name, check in checks.items():
        if name not in solved:
            found.append(
                Text(f"{STATE_LABELS[name]}: not checked, as {check['reason']}.", warning=True)
            )
    return found
