"""What herding statistics call things, in English, Norwegian, Swedish, Finnish and North Sámi.

Words are compared without case, accents or order. A heading is known only if all of its words are,
so that "Slaughter (tonnes)" and "Reindeer lost" are never taken for numbers of animals.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from herders.inputs.files.numbers import without_footnote

_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "đ": "d", "ŋ": "n", "ŧ": "t"})
_COUNTING_DAY = re.compile(r"\b((per|pr|at|on) )?(31 (0?3|mars|march)|1 (0?4|april))\b")
_remembered = lru_cache(maxsize=2**15)  # room for the widest row of headings


@_remembered
def plain(heading: str) -> str:
    """A heading without its case and punctuation, so that "Area (km²)" is area_km2."""
    folded = unicodedata.normalize("NFKC", heading).casefold()
    return re.sub(r"[\W_]+", "_", folded).strip("_") or folded


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", plain(text[:200]).translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@_remembered
def words(text: str) -> frozenset[str]:
    return frozenset(_COUNTING_DAY.sub("", _unaccented(text).replace("_", " ")).split())


def letters_of(name: str) -> str:
    """A name without its accents, spaces and punctuation, except between digits."""
    return re.sub(r"(?<!\d)_|_(?!\d)", "", _unaccented(name))


def _any_of(text: str) -> frozenset[str]:
    return frozenset().union(*map(words, text.split()))


def _phrases(text: str) -> set[frozenset[str]]:
    return {words(phrase) for phrase in text.split(",")}


def _is_one_of(phrases: str) -> Callable[[str], bool]:
    known = _phrases(phrases)
    return lambda heading: words(heading) in known


def _mentions(pattern: str) -> Callable[[str], bool]:
    """A test of a heading's words, which are in lower case and have no accents."""
    return lambda heading: any(re.search(pattern, word) for word in words(heading))


_TOTAL = _any_of(
    "total totals totalt totale totalen totala totalsum totalsumma subtotal sum summa "
    "delsum delsumma tilsammen tillsammans sammanlagt samlet yhteensä yht kaikkiaan välisumma "
    "oktiibuot ialt overall combined"
)
_WHOLE = _phrases(
    "i alt, til sammen, hele landet, heile landet, hela landet, hela riket, riket, landet, "
    "koko maa, whole country, country, nationwide, all, alle, alla, kaikki, all districts, "
    "alle distrikter, alla samebyar, samtliga, kaikki paliskunnat, koko poronhoitoalue, "
    "poronhoitoalue, hele reindriften, hela renskötselområdet"
)
_AVERAGE = _any_of(
    "mean average avg median gjennomsnitt snitt middel medel medeltal medelvärde genomsnitt "
    "keskiarvo keskimäärin"
)
_ANIMALS = _any_of(
    "reindeer animals rein reinsdyr tamrein dyr ren renar djur porot poroja porojen poroa "
    "eläimet eläinten bohccot"
)
_NUMBER = _any_of("number numbers antall antal tal määrä lukumäärä lkm lohku")
_FILLERS = _any_of("of the no n nr head heads av i alt stk st kpl") | _TOTAL
_COUNTED = _ANIMALS | _NUMBER | _FILLERS

# Column → its everyday names, and the words that may stand beside them.
_NAMES = {
    "district": (
        "district, districts, distrikt, reinbeitedistrikt, distriktsnavn, sameby, samebyar, "
        "paliskunta, paliskunnan, orohat",
        _any_of("name navn namn nimi herding reindeer"),
    ),
    "year": (
        "year, years, yr, season, år, aar, årstall, årtal, driftsår, reindriftsår, sesong, "
        "renskötselår, säsong, vuosi, poronhoitovuosi, jahki",
        _any_of("herding reindeer calendar census"),
    ),
    "count": (
        "count, counts, counted, census, herd size, population, population size, abundance, "
        "reintall, reintal, reinantall, dyretall, vårflokk, vinterflokk, flokkstørrelse, bestand, "
        "telling, renantal, renantalet, rental, vinterhjord, renhjord, hjordstorlek, eloporot, "
        "eloporoja, eloporojen, eloporomäärä, eloporoluku, poromäärä, poroluku, boazolohku, "
        "spring herd, winter herd",
        _COUNTED | _any_of("spring winter vår vinter"),
    ),
    "harvest": (
        "harvest, harvests, harvested, slaughter, slaughtered, cull, culled, offtake, slakt, "
        "slaktet, slakta, slaktede, slaktedyr, slakterein, slakteuttak, uttak, slaktade, "
        "slaktrenar, slaktuttag, renslakt, uttag, teurasporot, teurasporoja, teurasporojen, "
        "teurastetut, teurastettu, teurastettujen, teurastus, teurasmäärä, teuraat, njuvvojuvvon",
        _COUNTED,
    ),
    "calf_harvest": (
        "calf harvest, calves harvested, calf slaughter, calves slaughtered, kalveslakt, "
        "slaktekalv, slaktekalver, slaktede kalver, slakta kalv, slaktet kalv, slakt kalv, "
        "kalvslakt, slaktade kalvar, teurasvasat, teurasvasoja, teurastetut vasat",
        _COUNTED,
    ),
    "male_harvest": (
        "male harvest, males harvested, males slaughtered, bulls slaughtered, bukkeslakt, "
        "okseslakt, slaktede bukker, slaktede okser, slaktade tjurar, slaktade sarvar, "
        "sarvslakt, teurashirvaat, teurastetut hirvaat",
        _COUNTED | _any_of("adult voksne vuxna"),
    ),
    "calf_weight": (
        "calf weight, calves weight, calf mass, kalvevekt, slaktevekt kalv, slaktevekt kalver, "
        "kalveslaktevekt, kalvvikt, slaktvikt kalv, slaktvikt kalvar, medelslaktvikt kalv, "
        "vasapaino, vasan teuraspaino, vasojen teuraspaino, vasan paino, vasojen keskipaino",
        _AVERAGE | _any_of("kg of for carcass slaughter gjennomsnittlig gj sn gjsn"),
    ),
    "area_km2": (
        "km2, sq km",
        _any_of("area pasture in areal beiteareal yta betesareal pinta ala maa"),
    ),
    "lynx": ("lynx, gaupe, lodjur, ilves, albbas", frozenset[str]()),
    "wolverine": ("wolverine, wolverines, jerv, järv, ahma, geatki", frozenset[str]()),
    "bear": ("bear, bears, bjørn, karhu, guovža", frozenset[str]()),
    "nao": ("nao", _any_of("index indeks indeksi")),
}
_KNOWN = {name: (_phrases(names), beside) for name, (names, beside) in _NAMES.items()}
_VOCABULARY = frozenset[str]().union(*(beside.union(*names) for names, beside in _KNOWN.values()))

# Headings that can stand for the district, as well as for other things.
names_place = _is_one_of(
    "region, area, unit, herd, site, name, siida, område, reinbeiteområde, fylke, navn, län, namn, "
    "alue, nimi, cooperative"
)
names_measure = _is_one_of(
    "measure, variable, indicator, statistic, metric, contents, statistikkvariabel, variabel, "
    "mål, mått, tabellinnehåll, tiedot, tieto, muuttuja"
)
_VALUE = _phrases("value, values, obs value, amount, verdi, värde, arvo")
# As in "of which calves", who are counted in another column too.
is_part = _mentions("^(which|thereof|herav|derav|hvorav|varav|darav|joista|josta)$")
tells_of_slaughter = _mentions(
    "harvest|slaught|cull|offtake|slakt|slagt|teura|njuov|njuvv|uttak|uttag"
)
_says_taken = _mentions(
    r"\b(shot|bag|kill(s|ed)|hunt\w*|remov\w*|sold|taken?|catch|felt|fel+ing\w*|skutt|solgt\w*|"
    r"skjutna|avskjut\w*|salda|saalis)\b"
)
_names_age = _mentions(r"\b(calf|calves|adults?|kalv\w*|voksne|vuxna|vasa\w*|aikuis\w*)\b")
_is_no_harvest = _mentions(
    r"snow|\bsno|lumi|lumen|temp|rain|precip|nedbor|nederb|wol[fv]|ulv|varg|susi|lynx|gaupe|jerv|"
    r"bear|eagle|area|km2|elev|altitude|\b(lat|lon)|day|doy|\b(id|code|kode?|nr|x|y)\b|ndvi|"
    r"\blost|loss|\btap|price|pris|owner|herders|weight|vekt|vikt|paino|"
    r"proportion|percent|share|andel|osuus|\bage\b|moose|quota|kvot|kiintio|\bplan|target|"
    r"forecast|prognos|density|tetthet|tathet|tiheys|income|inntekt|intakt|revenue|value|verdi|"
    r"varde|\barvo|hinta|cost|\bdat[eou]|meat|kjott|\bkott|liha|licen|permit|effort|hunters"
)
# What numbers of animals are, if their heading does not also say that they were taken.
_is_otherwise_counted = _mentions(
    r"count|census|popul|herd|flokk|hjord|stock|(?<!an)tall\b|telling|bestand|elopor|luku|alive|born|"
    r"birth|fodt|fodd|synty|marked|merk|markt|tilgang|recruit|dead|death|died|mortal|\bdod|kuol|"
    r"bought|kjopt|spring|\bvar\b|summer|sommer|sommar|autumn|host\b|winter|vinter|kuu(ssa)?\b|"
    r"\b(jan|feb|mar|apr|ma[iyj]|jun|jul|aug|sep|o[ck]t|nov|de[cs])"
    r"(uary?|uari|ruary?|ruari|ch|s|il|[eiy]|usti?|t|tember|ober|ember)?\b"
)
# One age or sex.
is_class = _mentions(
    r"calf|calv|adult|male|bull|\bcows?\b|young|yearling|other|kalv|voks[en]|vux|bukk|okse|siml|"
    r"\bandre|ovrig|tjur|sarv|vaj[ao]|vasa|vaso|aikuis|hirva|vaati|vaadin|\bmuut"
)
_AREA = re.compile(r"\w*(areal|yta|pinta|ala)|area|size|land|km2")
_OF_PASTURE = _any_of(
    "pasture grazing district range summer winter gross net brutto netto sommer vinter sommar "
    "beite bete laidun of the in i"
)
names_range = _is_one_of(
    "range, winter range, vinterbeite, vinterbeiteområde, vinterbete, vinterbetesområde, "
    "talvilaidun, talvilaidunalue, dálveorohat"
)
names_date = _is_one_of("date, count date, dato, telledato, datum, päivämäärä, pvm, dáhton")
names_unit = _is_one_of("unit, units, unit of measure, enhet, måleenhet, yksikkö")
_OTHER_UNIT = re.compile(
    r"\b(1[ ,.\u00a0]?000|thousands?|tusen(tal)?|tuhatta|tuhansia|tonn?(e?s|ia)?|"
    r"hectares|hektar|dekar|hehtaaria|acres|square miles)\b",
    re.IGNORECASE,
)
_REMARK = re.compile(
    r"[*†‡¹²³]|\d\)|(source|notes?|kilde|källa|lähde|merknad|anm|huom)\b|.*:$", re.IGNORECASE
)
_DIVIDED_BY = re.compile(r",? (by|etter|efter|muuttujina|per (district|distrikt|sameby)) ?\b")
_ASIDE = re.compile(r"\b(1[89]|20)\d\d(\W{1,3}\d{2,4})?\b|\(1 ?000\)")


@_remembered
def meaning(heading: str) -> str | None:
    """The column that an everyday heading names."""
    for found in (words(heading), words(without_footnote(heading))):
        if not found <= _VOCABULARY:
            continue
        for name, (phrases, beside) in _KNOWN.items():
            if any(phrase <= found <= phrase | beside for phrase in phrases):
                return name
        if found <= _KNOWN["count"][1] and found & (_ANIMALS | _NUMBER):
            return "count"
    return None


def other_unit(text: str) -> str | None:
    """The word in a title or note which says that numbers are thousands or tonnes."""
    return found[0] if (found := _OTHER_UNIT.search(text[:1000])) else None


def is_remark(text: str) -> bool:
    """Whether a row's first cell opens a footnote or a line of credit."""
    return bool(_REMARK.match(text))


def subject(title: str) -> str:
    """What a title such as "Table 3: Reindeer slaughtered, by district" is about."""
    return _ASIDE.sub("", _DIVIDED_BY.split(title.rpartition(":")[2])[0]).strip(" .,")


def is_known(text: str) -> bool:
    return words(text) <= _VOCABULARY


def only_counts(text: str) -> bool:
    """Whether a text has no words but such as "head" and "number of animals"."""
    return words(text) <= _COUNTED


def names_value(heading: str) -> bool:
    """Whether a heading says only that numbers stand below it."""
    return words(heading) in _VALUE or (bool(words(heading)) and words(heading) <= _NUMBER)


@_remembered
def is_total(label: str) -> bool:
    """Whether a label says "total" and nothing else."""
    found = words(label) - {"grand", "sub", "kaikki"}
    return words(label) in _WHOLE or (bool(found) and found <= _TOTAL)


@_remembered
def mentions_total(label: str) -> bool:
    found = words(label)
    return is_total(label) or bool(found & _TOTAL) or any(p <= found for p in _WHOLE if len(p) > 1)


@_remembered
def is_average(label: str) -> bool:
    return bool(found := words(label) - {"grand"}) and found <= _AVERAGE


def hints_at_harvest(heading: str) -> bool:
    return tells_of_slaughter(heading) or _says_taken(heading) or _names_age(heading)


def rules_out_harvest(heading: str) -> bool:
    """Whether a heading says that it is something other than the animals taken."""
    taken = tells_of_slaughter(heading) or _says_taken(heading)
    return _is_no_harvest(heading) or (not taken and _is_otherwise_counted(heading))


def may_be_area(heading: str) -> bool:
    """Whether a heading is of an area, and does not say that it is of other land than pasture."""
    found = words(heading) - _OF_PASTURE - _TOTAL
    return bool(found - {"size", "land"}) and all(map(_AREA.fullmatch, found))
