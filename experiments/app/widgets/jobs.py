"""Long work that a visitor starts, watches and can stop."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import solara
import solara.lab

from herders.experiments.app.widgets import Buttons, Problem, Tag, use_attempt, use_form
from herders.experiments.progress import Progress
from herders.inputs.errors import HerdersError

_STARTING = ("Starting", 0, 1)


@dataclass(frozen=True)
class Job:
    begin: Callable[[], None]
    stop: Callable[[], None]
    pending: bool
    progress: solara.Reactive[tuple[str, int, int]]
    problem: str


def use_job(work: Callable[[Progress], None]) -> Job:
    """One run of `work` at a time, in a thread. It stops when the visitor leaves."""
    progress = solara.use_reactive(_STARTING)
    problem, attempt = use_attempt()
    stop = solara.use_memo(threading.Event, [])
    solara.use_effect(lambda: stop.set, [])
    check_form = use_form()

    def report(task: str, done: int, total: int) -> None:
        if stop.is_set():
            raise HerdersError("The work was stopped.")
        progress.value = task, done, total

    task = solara.lab.use_task(
        lambda: attempt(lambda: work(report)), dependencies=None, raise_error=False
    )

    def begin() -> None:
        check_form()
        if not task.pending:
            stop.clear()
            progress.value = _STARTING
            task()

    return Job(begin, stop.set, task.pending, progress, problem)


def job_controls(job: Job, label: str, ready: bool) -> None:
    with Tag("div").key("job"):
        with Tag("div", classes="transport"):
            begin = job.begin if ready and not job.pending else None
            Buttons({label: begin, "Stop": job.stop if job.pending else None}, label)
            if job.pending:
                _Progress(job.progress)
        Problem(job.problem)


@solara.component
def _Progress(progress: solara.Reactive[tuple[str, int, int]]) -> None:
    task, done, total = progress.value
    with Tag("div", classes="transport"):
        Tag("progress", value=str(done), max=str(total), aria_label=task)
        Tag("span", f"{task}: {done:,} of {total:,}", classes="note")
