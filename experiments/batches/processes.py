"""Loky's worker processes, made so that they can be stopped on any machine."""

from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess


class Worker(LokyProcess):
    def kill(self) -> None:
        """Loky falls back on this where there is neither psutil nor pgrep, and lacks it."""
        self.terminate()


class Context(LokyContext):
    Process = Worker
