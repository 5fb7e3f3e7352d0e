"""The app's names for settings and controls, which take the place of keys and flags."""

import re
from dataclasses import replace

from herders.experiments.reports.page import Block, Page, Table, Text
from herders.inputs.settings.schema import Description

AND_ADD, EVERY_NUMBER, JOIN = "…and add", "All the numbers", "Join another file"
RANK_BY, RULES = "Rank by", "Rules in force in those years"
COLUMNS = {
    "district": "District",
    "year": "Year",
    "count": "Animals counted",
    "harvest": "Animals slaughtered",
    "calf_harvest": "Calves slaughtered",
    "male_harvest": "Males slaughtered",
    "calf_weight": "Calf weight, kg",
    "area_km2": "Area, km²",
    "range": "Winter range",
}
# The reader's questions: a keyword of `read_field_table` → the label of its control.
QUESTIONS = {
    "sheet": "Sheet",
    "join": "Sheets to join",
    "decimal": "Decimal mark",
    "dash": "A dash means",
    "missing": "Codes for missing",
    "keep": "Districts to keep",
    "leave_out": "Districts to leave out",
    "where": "Rows to keep",
    "encoding": "Encoding",
    "harvest_after_count": "A row's slaughter follows its count",
}
_IN_THE_APP = {
    r'--join "[^"]*#SHEET"': f"“{QUESTIONS['join']}”",
    r"--join( FILE)?": f"“{JOIN}”",
    r'"count=\*"': f"set it to “{EVERY_NUMBER}”",
    r"--column NAME=HEADING( or --covariates)?": "the lists of columns",
    r"--rank-by total_value": f"Choosing “Total value” under “{RANK_BY}”",
    r"--try \S+=\w+": "its card",
    r"^policy\.[\w.]+: (?=an? |in \d)": "",
    r"its from_year": "the year since when it has held",
    r"^.*needs a \[lichen\] table, (.*); add lichen = true": (
        r"One of your rules needs the lichen, \1. Remove that rule, or have Lichen ticked."
    ),
    r", without quotes": "",
    r"assumptions in scenario\.toml": "scenario's assumptions",
    r"--district\b": "District",
    r"--lose\b": "Lost land",
    r"--under\b": f"“{RULES}”",
} | {f"--{name.replace('_', '-')}\\b": f"“{label}”" for name, label in QUESTIONS.items()}


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def title(name: str) -> str:
    """A key as a heading."""
    return name.replace("_", " ").capitalize()


def label(setting: Description) -> str:
    """A setting's plain name. Calves, females and males share one, so each also gets its own."""
    part = setting.path[-1]
    plural = {"calf": "calves", "female": "females", "male": "males"}.get(part)
    meaning = setting.meaning.partition(";")[0] or title(part)
    return f"{meaning} ({plural})" if plural and setting.meaning else meaning


def full_label(setting: Description) -> str:
    """Its label after the name of its table, for a list in which it stands alone."""
    several = setting.path[0] in ("herders", "policy", "nature", "predators")
    owner = setting.path[1] if several and setting.path[2:] else setting.path[0]
    return f"{title(setting.path[0] if owner in ('all', 'rate') else owner)}: {label(setting)}"


def without_flags(text: str) -> str:
    """A message of the command line's, with each flag replaced by the name of its control."""

    def column(match: re.Match[str]) -> str:
        label, heading = COLUMNS.get(match[1], match[1]), match[2].replace("*", EVERY_NUMBER)
        if match[1] == "harvest" and "+" in heading:
            return f"the list “{AND_ADD}”, with “{label}” set to “{heading.partition('+')[0]}”"
        return f"the list “{label}”" + ("" if heading == "HEADING" else f" set to “{heading}”")

    text = re.sub(r'--column "([a-z]\w*)=([^"]*)"', column, text)
    text = re.sub(r"--column ([a-z]\w*)=([\w+*]+)", column, text)
    for flag, control in _IN_THE_APP.items():
        text = re.sub(flag, control, text)
    return text


def with_labels(note: str) -> str:
    """The reader's account of a table, with each key of two words replaced by its list's label."""
    labels = {name: label.partition(",")[0].lower() for name, label in COLUMNS.items()}
    return re.sub(r"(?<!')\b[a-z]+_\w+", lambda key: labels.get(key[0], key[0]), note)


def for_the_app(page: Page) -> Page:
    """A report whose advice names the app's controls."""

    def reworded(block: Block) -> Block:
        if isinstance(block, Table):
            return replace(block, note=without_flags(block.note))
        return replace(block, text=without_flags(block.text)) if isinstance(block, Text) else block

    return replace(page, finding=without_flags(page.finding), blocks=[*map(reworded, page.blocks)])
