"""Writing a folder's report, when its command ends or at any later time."""

import pkgutil
from pathlib import Path
from typing import TypeVar

from herders.abm.errors import InputError, suggest
from herders.experiments.reports.html import FIGURE_FORMATS, charts, figure_bytes, to_html
from herders.experiments.reports.page import Findings
from herders.experiments.store.folder import ResultsFolder
from herders.experiments.store.spreadsheet import write_csv_copies

# The kind in a folder's manifest → the findings that read it, under herders.experiments.
READERS = {
    "run": "studies.run:Run",
    "equilibrium": "studies.equilibrium:Equilibrium",
    "compare": "studies.compare:Comparison",
    "demo": "studies.demo:Demo",
    "tune": "studies.tuning:Tuning",
    "sweep": "studies.sweep:Sweep",
    "sensitivity": "studies.sensitivity:Sensitivity",
    "optimize": "published.optimize:Optimum",
    "moose": "published.moose:Moose",
    "deer": "published.deer:Deer",
    "reproduce": "published.reproduce:Reproduction",
    "fit": "field.fit:Fit",
    "calibrate": "field.calibrate:Calibration",
    "lynx_cost": "field.lynx_cost:LynxCost",
}

F = TypeVar("F", bound=Findings)


def publish(findings: F, *, csv: bool = False) -> F:
    """Write the report and any CSV copies, unless the user asked for no folder."""
    folder = findings.folder
    if not folder.temporary:
        folder.write_text("report.html", to_html(findings.page()))
        if csv:
            write_csv_copies(folder)
    return findings


def open_results(path: str | Path) -> Findings:
    """The findings saved in a results folder, by this release or an earlier one."""
    folder = ResultsFolder(Path(path))
    if folder.kind not in READERS:
        raise InputError(f"{path}: holds '{folder.kind}' results; upgrade herders to open them")
    findings: Findings = pkgutil.resolve_name(f"herders.experiments.{READERS[folder.kind]}")(folder)
    return findings


def report(path: str | Path, *, figures: str | None = None, csv: bool = False) -> Findings:
    """Redraw a folder's report. `figures` (svg, pdf or png) also saves each under figures/."""
    if figures is not None and figures not in FIGURE_FORMATS:
        raise InputError(f"--figures {figures}: {suggest(figures, FIGURE_FORMATS)}")
    findings = open_results(path)
    with findings.folder.locked():
        publish(findings, csv=csv)
        if figures:
            for chart in charts(findings.page()):
                image = figure_bytes(chart.draw(), figures)
                findings.folder.write_bytes(f"figures/{chart.name}.{figures}", image)
    return findings
