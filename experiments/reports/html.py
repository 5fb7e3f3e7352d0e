"""A page as one self-contained HTML file, and its figures as files of their own."""

import base64
import io
from importlib import metadata, resources
from typing import TYPE_CHECKING

import jinja2

from herders.experiments.reports.page import Chart, Page

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Without dates and random names, the same results give the same bytes.
_UNDATED: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
    "png": {},
}
FIGURE_FORMATS = tuple(_UNDATED)


def figure_bytes(figure: "Figure", file_format: str) -> bytes:
    import matplotlib

    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "herders", "pdf.fonttype": 42}):
        figure.savefig(buffer, format=file_format, dpi=200, metadata=_UNDATED[file_format])
    return buffer.getvalue()


def charts(page: Page) -> list[Chart]:
    return [block for block in page.blocks if isinstance(block, Chart)]


def to_html(page: Page) -> str:
    images = {
        chart.name: base64.b64encode(figure_bytes(chart.draw(), "svg")).decode()
        for chart in charts(page)
    }
    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    environment.tests["numeric_in"] = lambda column, table: table.is_numeric(column)
    template = resources.files(__package__).joinpath("report.html").read_text("utf-8")
    version = metadata.version("herders")
    return environment.from_string(template).render(page=page, images=images, version=version)
