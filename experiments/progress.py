"""How long work tells its caller where it stands."""

from collections.abc import Callable

# Called with what is being done, how much of it is finished, and how much there is in all.
Progress = Callable[[str, int, int], None]


def silent(task: str, done: int, total: int) -> None:
    """Report nothing."""
