"""Writing a folder's report, when its command ends or at any later time."""

import pkgutil
from pathlib import Path
from typing import TypeVar

from herders.experiments.reports.html import FIGURE_FORMATS, figure_bytes
from herders.experiments.reports.page import Findings
from herders.experiments.store.folder import ResultsFolder
from herders.experiments.store.spreadsheet import write_csv_copies
from herders.inputs.errors import InputError, suggest

# The kind in a folder's manifest → the findings that read it, under herders.experiments.
READERS = {
    "run": "jobs.run.work:Run",
    "equilibrium": "jobs.equilibrium:Equilibrium",
    "compare": "jobs.compare.work:Comparison",
    "brief": "jobs.brief.work:Brief",
    "region_brief": "jobs.brief.region_findings:RegionBrief",
    "land_brief": "jobs.brief.land_findings:LandBrief",
    "monitoring": "jobs.monitoring:MonitoringStudy",
    "demo": "jobs.demo:Demo",
    "tune": "jobs.tune.work:Tuning",
    "sweep": "jobs.sweep.work:Sweep",
    "sensitivity": "jobs.sensitivity:Sensitivity",
    "optimize": "jobs.optimize:Optimum",
    "moose": "jobs.moose:Moose",
    "deer": "jobs.deer:Deer",
    "reproduce": "jobs.reproduce:Reproduction",
    "fit": "jobs.fit.work:Fit",
    "calibrate": "jobs.calibrate.work:Calibration",
    "recovery": "jobs.recovery:Recovery",
    "lynx_cost": "jobs.lynx_cost:LynxCost",
    "classroom": "jobs.debrief.findings:Debrief",
}

F = TypeVar("F", bound=Findings)


def publish(findings: F, *, csv: bool = False) -> F:
    """Write the report and any CSV copies, unless the user asked for no folder."""
    folder = findings.folder
    if not folder.temporary:
        folder.write_text("report.html", findings.html())
        if csv:
            write_csv_copies(folder)
    return findings


def open_results(path: str | Path) -> Findings:
    """The findings saved in a results folder, by this release or an earlier one."""
    folder = ResultsFolder(Path(path))
    if folder.kind not in READERS:
        raise InputError(f"{path}: holds '{folder.kind}' results; upgrade herders to open them")
    reader = pkgutil.resolve_name(f"herders.experiments.{READERS[folder.kind]}")
    with folder.interpreting():
        findings: Findings = reader(folder)
    return findings


def report(path: str | Path, *, figures: str | None = None, csv: bool = False) -> Findings:
    """Redraw a folder's report. `figures` (svg, pdf or png) also saves each under figures/."""
    if figures is not None and figures not in FIGURE_FORMATS:
        raise InputError(f"--figures {figures}: {suggest(figures, FIGURE_FORMATS)}")
    findings = open_results(path)
    with findings.folder.locked(), findings.folder.interpreting():
        findings.to_json()  # it reads some values that the page does not
        publish(findings, csv=csv)
        if figures:
            for chart in findings.page().charts:
                image = figure_bytes(chart.draw(), figures)
                findings.folder.write_bytes(f"figures/{chart.name}.{figures}", image)
    return findings
