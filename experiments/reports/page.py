"""What a command found, in a form that the terminal, the report and JSON all draw on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from herders.experiments.store.folder import ResultsFolder


@dataclass(frozen=True)
class Text:
    """A paragraph. A warning stands out, and is always shown in the terminal."""

    text: str
    title: str = ""
    warning: bool = False
    in_terminal: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of formatted cells."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    in_terminal: bool = True

    def is_numeric(self, column: int) -> bool:
        """Whether a column reads best aligned to the right."""
        cells = [row[column] for row in self.rows if row[column]]
        return column > 0 and 2 * sum(cell[0] in "0123456789+-−–" for cell in cells) > len(cells)


@dataclass(frozen=True)
class Chart:
    """A figure, drawn only when a page or a file needs it. `name` is its file's stem."""

    name: str
    title: str
    caption: str
    draw: Callable[[], "Figure"]


Block = Text | Table | Chart


@dataclass(frozen=True)
class Page:
    """A title, the finding in plain words, and the evidence. All of it is plain text."""

    title: str
    finding: str
    blocks: Sequence[Block] = ()


class Findings(ABC):
    """A command's result. It is read from a results folder alone, so it can be redrawn later."""

    def __init__(self, folder: "ResultsFolder") -> None:
        self.folder = folder

    @abstractmethod
    def to_json(self) -> Any:
        """What ``--json`` prints, as plain dicts, lists and numbers."""

    @abstractmethod
    def page(self) -> Page:
        """What the terminal and the report show."""

    def failure(self) -> str | None:
        """Why the command should exit with status 1 although it has results to show."""
        return None

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.page().finding}>"
