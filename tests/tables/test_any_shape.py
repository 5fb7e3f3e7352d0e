"""One random table, written in random combinations of shape, separator, encoding and language."""

import csv
import io
import random
import re
from itertools import product

import openpyxl
import pandas as pd
import pytest

from herders import InputError, read_field_table

NAMES = ["district", "year", "count", "harvest", "nao", "measure", "value", "total", "nil", "title"]
LANGUAGES = [
    dict(zip(NAMES, words.split("|"), strict=True))
    for words in (
        "district|year|count|harvest|nao|measure|value|Total|- nil|Herds",
        "District|Year|Number of reindeer|Animals slaughtered|NAO|Variable|Value|Northern region|"
        "- = zero|Table 4. Reindeer by district",
        "Distrikt|Driftsår|Reintall|Slaktede dyr|NAO-indeks|Statistikkvariabel|Verdi|Hele landet|"
        "- Null|Ressursregnskap for reindriften",
        "Sameby|År|Antal renar|Slaktade renar|NAO|Tabellinnehåll|Värde|Summa|- Noll|Rennäringen",
        "Paliskunta|Vuosi|Eloporot|Teurasporot|NAO|Tiedot|Arvo|Yhteensä|- ei yhtään|Porotalous",
    )
]
DISTRICTS = ["Upper Fell", "Røros", "Sör Dal", "Näkkälä", "Summa Moor", "16A", "Alta", "Váhki"]
MEASURES = ["count", "harvest", "nao"]


def random_table(draw):
    """(district, year) → measure → value. Some harvests are nil, and some values are missing."""
    first = draw.randint(1985, 2010)
    nao = {year: round(draw.uniform(-4, 4), 1) for year in range(first, first + draw.randint(5, 9))}
    nao[draw.choice(list(nao))] = None
    table = {}
    for district in draw.sample(DISTRICTS, draw.randint(2, 5)):
        size = draw.randint(800, 12000)
        for year in nao:
            count, harvest = (round(size * draw.uniform(*by)) for by in ((0.8, 1.2), (0.2, 0.4)))
            table[district, year] = {
                "count": count if draw.random() > 0.05 else None,
                "harvest": harvest if draw.random() > 0.1 else 0,
                "nao": nao[year],
            }
    return table


class Writer:
    def __init__(self, draw):
        self.draw, self.words = draw, draw.choice(LANGUAGES)
        self.separator = draw.choice([",", ";", "\t", "|", "aligned", "R", "Excel"])
        self.shape = draw.choice(["tidy", "tidy", "stacked", "long", "years across"])
        self.missing = draw.choice(["", "NA", ":", "..", "-99.9", "-999"])
        self.totals, self.herding_years, self.footnotes, self.title, self.dashes, self.legend = (
            draw.random() < chance for chance in (0.4, 0.3, 0.3, 0.3, 0.3, 0.95)
        )
        self.merged = draw.random() < 0.3 and self.separator != "R"
        self.commas = self.separator in (";", "\t") and draw.random() < 0.7
        self.grouped = self.separator in (";", "\t") and draw.random() < 0.3

    def value(self, value):
        if value is None:
            return self.missing or ("NA" if self.separator == "R" else "")
        if value == 0 and self.dashes:
            return "-"
        text = f"{value:,}".replace(",", "\u00a0" if self.grouped else "")
        mark = "*" if self.footnotes and self.draw.random() < 0.1 else ""
        return (text.replace(".", ",") if self.commas else text) + mark

    def year(self, year):
        text = f"{year - 1}/{year % 100:02}" if self.herding_years else str(year)
        return text + ("*" if self.footnotes and year % 5 == 0 else "")

    def rows(self, table):
        draw, words, table = self.draw, self.words, dict(table)
        districts, years = (list(dict.fromkeys(keys)) for keys in zip(*table, strict=True))
        if self.totals:
            for year in years:
                sums = {m: sum(table[d, year][m] or 0 for d in districts) for m in MEASURES[:2]}
                table[words["total"], year] = table[districts[0], year] | sums
            districts.insert(draw.choice([0, len(districts)]), words["total"])
        keys = {"district": districts, "year": years[:: draw.choice([1, 1, -1])]}
        keys |= {"measure": MEASURES} if self.shape in ("long", "years across") else {}
        across = keys.pop("year") if self.shape == "years across" else None
        order = draw.sample(list(keys), len(keys))
        lines = [dict(zip(order, key, strict=True)) for key in product(*map(keys.get, order))]
        cut = draw.randrange(2, len(lines) - 1) if self.shape == "stacked" else len(lines)
        rows = [[words["title"]], []] if self.title else []
        for block in filter(None, (lines[:cut], lines[cut:])):
            rows += self.block(table, block, order, across)
        return (
            rows
            + [["* provisional"]] * self.footnotes
            + [[words["nil"]]] * (self.dashes and self.legend)
        )

    def block(self, table, lines, order, years):
        if years:
            columns = {self.year(year): {"year": year} for year in years}
        elif "measure" in order:
            columns = {self.words["value"]: {}}
        else:
            columns = {self.words[m]: {"measure": m} for m in self.draw.sample(MEASURES, 3)}
        show = {"district": str, "year": self.year, "measure": self.words.get}
        rows, above = [[*map(self.words.get, order), *columns]], {}
        for line in lines:
            row = [show[key](line[key]) for key in order]
            for at, key in enumerate(order if self.merged else ()):
                if line[key] != above.get(key):
                    break
                row[at] = ""
            places = [line | column for column in columns.values()]
            row += [self.value(table[p["district"], p["year"]][p["measure"]]) for p in places]
            rows.append(row)
            above = line
        if self.separator == "R":
            rows[1:] = [[str(number), *row] for number, row in enumerate(rows[1:], 1)]
        return rows

    def saved(self, rows):
        if self.separator == "Excel":
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(
                    [float(c) if re.fullmatch(r"-?\d+(\.\d)?", c) else c or None for c in row]
                )
            book.save(file := io.BytesIO())
            return file.getvalue()
        text = io.StringIO()
        if self.separator == "aligned":
            table = [row for row in rows if len(row) > 1]
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            pad = self.draw.choice([str.ljust, str.rjust])
            text.writelines("  ".join(map(pad, row, widths)).rstrip() + "\n" for row in rows)
        else:
            separator = " " if self.separator == "R" else self.separator
            csv.writer(text, delimiter=separator).writerows(rows)
        return text.getvalue().encode(self.draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 300), marks=pytest.mark.slow)])
def test_every_reading_is_the_clean_one_or_names_its_cause(save, seeds):
    refused = 0
    for seed in seeds:
        table = random_table(draw := random.Random(seed))
        writer = Writer(draw)
        try:
            found = read_field_table(save(writer.saved(writer.rows(table)))).data
        except InputError as refusal:
            assert writer.dashes and not writer.legend and "--dash nil" in str(refusal), seed
            refused += 1
            continue
        assert len(found) == len(table), seed
        for row in found.to_dict("records"):
            values = {name: None if pd.isna(row[name]) else row[name] for name in MEASURES}
            assert values == table.pop((row["district"], row["year"])), seed
    assert refused <= 0.05 * len(seeds)
