"""The herders whom players are set beside."""

from contextlib import suppress

from herders.abm.arrays.classes import CLASSES
from herders.abm.scenario.scenario import Scenario
from herders.abm.strategies import Strategic, Strategy
from herders.abm.strategies.threshold import Threshold
from herders.analysis.optimal.owner import Replay, best_path
from herders.analysis.theory.equilibria import Equilibria
from herders.inputs.errors import HerdersError

SELFISH, COOPERATIVE, BEST_PATH = "strategic", "cooperative", "best_path"


def stand_ins(scenario: Scenario) -> dict[str, Strategy]:
    """A herder who looks after herself, and one who holds an equal share of the optimum's females.

    There is no second where the pasture has no optimum. A single owner gets the best path instead
    of both, if it can be worked out.
    """
    if scenario.herder_count == 1:
        with suppress(HerdersError):
            rates = best_path(scenario)[[f"{kind}_rate" for kind in CLASSES]].to_numpy()
            return {BEST_PATH: Replay(strategy=BEST_PATH, schedule=rates.tolist())}
    found: dict[str, Strategy] = {SELFISH: Strategic(strategy=SELFISH)}
    start = scenario.timeline()[0].model_copy(update={"years": 1})
    if (optimum := Equilibria(start).cooperative) is not None:
        found[COOPERATIVE] = Threshold(
            strategy=COOPERATIVE,
            target=float(optimum.herd.female * start.pasture.tens_of_km2 / start.herder_count),
            from_calves=float(optimum.slaughter_rate.calf > 0),
        )
    return found
