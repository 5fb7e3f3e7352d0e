"""A user's plug-in that also reads what release 0.2.0 added, and acts on it."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np

import herders
from herders import ByClass, Terms

EARLIER = runpy.run_path(str(Path(__file__).with_name("curious_plugin.py")))
SEEN, note = EARLIER["SEEN"], EARLIER["note"]


class Attentive(EARLIER["Curious"], name="attentive"):
    """Looks at the lichen and the new terms too."""

    def prepare(self, group, autumn):
        note("group.shared_normal", group.shared_normal("mood"))

    def choose(self, herder, autumn):
        for name in ("per_spared", "spring_limit"):
            note(f"herder.terms.{name}", getattr(herder.terms, name))
        note("herder.accustomed_terms", herder.accustomed_terms.per_slaughtered)
        note("autumn.lichen", autumn.lichen)
        note("autumn.surviving", autumn.surviving)
        note("autumn.accustomed.meat_price", autumn.accustomed.economy.meat_price)
        note("autumn.settings.lichen.effect", autumn.settings.lichen.effect)
        worn = autumn.lichen < 320
        return super().choose(herder, autumn)._replace(female=np.where(worn, 0.1, 0.02))


class Wintry(EARLIER["Thorough"], name="wintry"):
    """Sets the new terms too, and thins the lynx."""

    def terms(self, situation):
        adults = situation.herd.female + situation.herd.male
        spared = ByClass(calf=-10, female=-30, male=-20)
        earlier = replace(super().terms(situation), limit=1.2 * situation.animals)
        return earlier + Terms(per_spared=spared, spring_limit=0.97 * adults) + Terms.on_calves(5)

    def predator_factor(self, species):
        return 0.5 if species == "lynx" else 1.0


def seen():
    """What it sees, and what comes of it, in two worlds of a short run in doubt."""
    SEEN.clear()
    changes = {"years": 5, "herders.attentive": {"count": 3, "strategy": "attentive"}}
    changes |= {"policy.wintry.fee": 30, "agreement.fine": 400, "agreement.quota": 200}
    changes |= {"accustomed": {"meat_price": 60, "policy": {"calf_premium": {}}}}
    changes |= {"uncertain": {"herders.attentive.light": {"low": 15, "high": 25}}}
    model = herders.build_model("district", changes, worlds=2)
    model.run_model()
    for name in ("density", "income", "transfers", "fines", "lichen", "count", "harvest"):
        note(name, model.history.columns()[name])
    during = dict(SEEN)
    return during | {"value after the run": float(model.carry_on().sum())}


if __name__ == "__main__":
    import json

    print(json.dumps(seen(), indent=0))
