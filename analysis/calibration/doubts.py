"""A calibrated scenario's uncertain keys in plain words."""

# A key, or a table of keys → what rises with it.
_WORDS = {
    "herders.all.responsiveness": "how strongly herders respond to money",
    "herders.all.substitution": "how readily herders switch between calves and adults",
    "herders.all.usual_herd": "the herd size that herders tend towards",
    "herders.all.adjustment": "how fast herds return to their usual size",
    "herders.all.variation": "how much herders' aims vary from year to year",
    "herders.all.rates.calf": "the usual slaughter of calves",
    "herders.all.rates.female": "the usual slaughter of females",
    "herders.all.rates.male": "the usual slaughter of males",
    "economy.cost_per_animal": "the cost of keeping a reindeer",
    "accustomed.cost_per_animal": "the cost of keeping a reindeer",
    "lichen.effect": "how much the lichen matters",
    "lichen.halving_density": "the herd size that herders tend towards",
    "lichen.reference": "the stock of lichen",
    "pasture.capacity": "the number of reindeer that the pasture can carry",
    "pasture.steepness": "how sharply crowding sets in",
    "pasture.initial_spring.female": "the share of females in the herd",
    "pasture.initial_spring.male": "the share of males in the herd",
    "biology.max_weight": "the animals' weight on an uncrowded pasture",
    "biology.max_survival": "winter survival on an uncrowded pasture",
    "predators.rate": "the share of the herd that predators kill",
    "predators.pressure": "the share of the herd that predators kill",
    "weather.variation": "how much summers differ",
    "weather.calving_variation": "how much calving differs between years",
    "weather.winter_variation": "how much winters differ",
}


def in_words(key: str) -> str:
    """What an uncertain key stands for, or the key itself if calibrations do not doubt it."""
    return _WORDS.get(key) or _WORDS.get(key.rpartition(".")[0], key)
