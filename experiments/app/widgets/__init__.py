"""The page's inputs. Their templates put text on the page only as text."""

import base64
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

import solara

from herders.analysis.plots import pasture
from herders.analysis.plots.pasture import Scene
from herders.experiments.app.state.words import without_flags
from herders.experiments.limits import MAX_UPLOAD
from herders.inputs.errors import InputError, in_one_line

STYLE = Path(__file__).with_name("page.css").read_text("utf-8")


@solara.component_vue("field.html")
def _Field(look: dict, value: Any, problem: str, answers: int, event_commit: Callable) -> None:
    """Sends one value at a time, and the newest when `answers` counts the last as dealt with."""


@solara.component_vue("upload.html")
def _Upload(label: str, most: int, accept: str, event_receive: Callable) -> None:
    """Sends at most one byte more than `most` of the file that the visitor chooses."""


@solara.component_vue("download.html")
def _Download(label: str, file: dict | None, event_request: Callable) -> None:
    """Saves each new `file` that it has asked for."""


@solara.component_vue("pictures.html")
def _Pictures(frame: dict, kind: str, event_shown: Callable, event_left: Callable) -> None:
    """One message for all the pictures costs the browser far less than one for each."""


@solara.component_vue("place.html")
def KeepPlace(page: str) -> None:
    """Opens each tab at its top, and keeps the keyboard's focus where a button was pressed."""


@solara.component_vue("kept.html")
def _Kept(name: str, values: dict, year: int, restored: bool, event_restore: Callable) -> None:
    """The `year` is apart, as it changes often and the `values` may be large."""


def Tag(tag: str, *children: Any, classes: str = "", **attributes: str) -> Any:
    """An HTML element. Children that are strings are text, whatever they hold."""
    named = {name.replace("_", "-"): value for name, value in attributes.items()}
    return solara.v.Html(tag=tag, children=list(children), class_=classes, attributes=named)


def Pictures(
    pngs: Mapping[str, bytes],
    kind: str,
    scene: Scene | None = None,
    turn: int = 0,
    on_shown: Callable = lambda turn: None,
    on_left: Callable = lambda: None,
) -> Any:
    """The pasture, and PNGs by description, in the grid of class `kind`.

    `on_shown` gets `turn` back. `on_left` is called when the browser hides the page.
    """
    pictures: list[dict] = [
        {"alt": alt, "type": "image/png", "data": png} for alt, png in pngs.items()
    ]
    if scene:
        drawn = {"data": pasture.svg(scene), "tall": pasture.svg(scene, pasture.TALL)}
        named = {"alt": "The herds on the pasture", "caption": pasture.caption(scene)}
        pictures.insert(0, {"type": "image/svg+xml", **drawn, **named})
    frame = {"turn": turn, "pictures": pictures}
    return _Pictures(frame=frame, kind=kind, event_shown=on_shown, event_left=lambda _: on_left())


def Problem(text: str) -> Any:
    return Tag("p", without_flags(text), classes="problem", role="alert") if text else None


# Solara keeps one value for each visitor: the control whose action failed last, and why.
_last_failure = solara.reactive(cast(tuple[object, str], (None, "")))


def use_attempt() -> tuple[str, Callable[[Callable[[], Any]], str]]:
    """A message, and a function that runs an action and gives the reason if it fails.

    The message is that reason, until the visitor next tries anything on the page.
    """
    control = solara.use_memo(object, [])

    def attempt(action: Callable[[], Any]) -> str:
        _last_failure.value = None, ""
        try:
            action()
        except Exception as error:  # users' strategies and policies may raise anything
            _last_failure.value = control, (reason := in_one_line(error)[:600])
            return reason
        return ""

    failed, reason = _last_failure.value
    return reason if failed is control else "", attempt


@solara.component
def Kept(name: str, values: dict[str, str], restore: Callable[[dict], None], year: int = 0) -> None:
    """Has the browser keep `values` and the `year`, and gives them to `restore` after a reload."""
    problem, attempt = use_attempt()
    restored, set_restored = solara.use_state(False)

    def on_reload(kept: dict) -> None:
        attempt(lambda: restore(kept))
        set_restored(True)

    with Tag("div"):
        _Kept(
            name=f"herders {name}",
            values=values,
            year=year,
            restored=restored,
            event_restore=on_reload,
        )
        Problem(problem and f"Your earlier work could not be restored: {problem}")


_refused_boxes = solara.create_context(cast(set[object] | None, None))


def use_form() -> Callable[[], None]:
    """A check that raises while a box below this component shows a value that was refused."""
    refused = solara.use_memo(set[object], [])
    _refused_boxes.provide(refused)

    def check() -> None:
        if refused:
            raise InputError("a value above was refused; correct it first")

    return check


@solara.component
def Field(look: Mapping[str, Any], value: Any, on_commit: Callable[[Any], None]) -> Any:
    """A labelled input, with any refusal under it. field.html lists the keys of `look`."""
    problem, attempt = use_attempt()
    (refusal, refused_at), set_refusal = solara.use_state(("", None))
    if not (look.get("choices") or look.get("tick")):  # refused text stays, and so must its reason
        problem = refusal if refused_at == value else ""
    answers, set_answers = solara.use_state(0)
    form, box = solara.use_context(_refused_boxes), solara.use_memo(object, [])
    refused = set() if form is None or look.get("choices") or look.get("tick") else form
    solara.use_effect(lambda: lambda: refused.discard(box), [value])

    def accept(given: Any) -> None:
        refused.add(box)
        on_commit(given)
        refused.discard(box)

    def commit(message: Mapping[str, Any]) -> None:
        set_refusal((attempt(lambda: accept(message["value"])), value))
        set_answers(lambda count: count + 1)

    problem = problem.removeprefix(f"{look.get('key')}: ")
    return _Field(
        look=dict(look), value=value, problem=problem, answers=answers, event_commit=commit
    )


def Choice(
    label: str, options: Mapping[str, str], value: str, on_pick: Callable[[str], None], **look: Any
) -> Any:
    """A list to choose from. `options` maps each value to its text."""
    return Field({"label": label, "choices": list(options.items()), **look}, value, on_pick)


@solara.component
def Buttons(actions: Mapping[str, Callable[[], Any] | None], primary: str = "") -> None:
    """A row of buttons, with any refusal under it. One whose action is None is disabled."""
    problem, attempt = use_attempt()
    with Tag("div"):
        with Tag("div", classes="buttons"):
            for label, action in actions.items():
                solara.Button(
                    label,
                    on_click=partial(attempt, action) if action else None,
                    disabled=action is None,
                    color="primary",
                    outlined=label != primary,
                    small=True,
                )
        Problem(problem)


@solara.component
def Chips(options: Mapping[str, str], chosen: str, lit: Sequence[str], on_pick: Callable) -> None:
    with Tag("div", classes="chips"):
        for name, text in options.items():
            marks = ["chosen"] * (name == chosen) + ["lit"] * (name in lit)
            pressed = {"aria-pressed": str(name == chosen).lower()}
            pick = partial(on_pick, name)
            solara.Button(text, pick, text=True, classes=marks, attributes=pressed)


@solara.component
def Upload(
    label: str,
    on_file: Callable[[str, bytes], None],
    most: int = MAX_UPLOAD,
    accept: str = ".toml,.txt",
) -> None:
    problem, attempt = use_attempt()

    def receive(file: Mapping[str, str]) -> None:
        attempt(lambda: on_file(file["name"][-80:], base64.b64decode(file["data"])))

    with Tag("div", classes="file"):
        _Upload(label=label, most=most, accept=accept, event_receive=receive)
        Problem(problem)


@solara.component
def Download(label: str, file_name: str, make: Callable[[], bytes]) -> None:
    """A button that saves what `make` gives at the moment it is pressed."""
    problem, attempt = use_attempt()
    file, set_file = solara.use_state(cast(dict | None, None))

    def send(request: int) -> None:
        set_file({"name": file_name, "request": request, "data": make()})

    with Tag("div", classes="file"):
        _Download(label=label, file=file, event_request=lambda n: attempt(lambda: send(n)))
        Problem(problem)


@solara.component
def Fold(title: str, content: Callable[[], Any]) -> None:
    """A heading that opens. What it holds is built only while it is open."""
    shown, set_shown = solara.use_state(False)
    with Tag("div", classes="fold"):
        solara.Button(
            title,
            lambda: set_shown(not shown),
            text=True,
            attributes={"aria-expanded": str(shown).lower()},
        )
        if shown:
            with Tag("div", classes="folded"):
                content()
