"""A class's pastures beside those of its stand-ins."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from herders.analysis.plots import style

_MOST_NAMED = 6


def played_paths(
    paths: Mapping[int | str, pd.DataFrame], measures: Mapping[str, str], icing: Sequence[int]
) -> Figure:
    """`paths` are by a pasture's number, or by a stand-in's name."""
    figure, panels = style.panel_grid(len(measures), 6 - len(measures), 3.0, 0.6)
    pastures = [key for key in paths if isinstance(key, int)]
    for axes, (measure, title) in zip(panels, measures.items(), strict=True):
        for number in pastures:
            look: dict = {"color": style.BLUE, "alpha": 0.4, "label": "The class's pastures"}
            look = look if len(pastures) > _MOST_NAMED else {"label": f"Pasture {number}"}
            axes.plot("year", measure, data=paths[number], **look)
        others = (key for key in paths if isinstance(key, str))
        for name, dashes in zip(others, ("--", ":"), strict=False):
            axes.plot(paths[name]["year"], paths[name][measure], dashes, c=style.BLACK, label=name)
        for year in icing:
            axes.axvline(year, c=style.BLUE, alpha=0.2, lw=6, label="Icing winter")
        axes.set(title=title, xlabel="Year")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    style.legend_below(figure)
    return figure
