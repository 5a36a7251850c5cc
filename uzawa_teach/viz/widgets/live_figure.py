"""`live`: connect sliders to a figure."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from html import escape
from itertools import chain
from time import perf_counter
from types import FunctionType
from typing import Any, NamedTuple, Self

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from traitlets import All, Bunch, ObserveHandler, TraitError

from ...errors import ProblemError
from .. import svg
from ..canvas import png
from ..frames import Frame, Frames, box
from . import turns
from .cleanup import Board, error_html
from .controls import choose, stops, type_in, zones_at, zones_html
from .effects import Snapshot, unheard
from .player import Player, describe, field, grip_stops, pack

BATCH = 0.04  # seconds of drawing ahead, after which the kernel is free for whatever else is waiting
SLOW = 0.25  # seconds; frames that take longer than this twice running are drawn only when needed


class Shot(NamedTuple):
    """All that one setting shows: the picture, its sentence, and the HTML of the zones by control."""

    frame: Frame
    words: str
    notes: dict[str, str]
    error: Exception | None = None


class Live(Board):
    """Controls, then the picture, then a sentence. `controls` holds the widgets by name."""

    def __init__(
        self,
        fig: Figure,
        draw: Callable[..., str | None],
        controls: dict[str, widgets.Widget],
        rows: list[list[widgets.Widget]] | None = None,
    ) -> None:
        for name, control in controls.items():
            if not isinstance(control, widgets.ValueWidget):
                raise ProblemError(f'{name} must be a widget, such as slider("{name}", 0, 1, 0.5).')
        self.fig, self.controls, self._draw, self._frames = fig, controls, draw, Frames(fig)
        self._defaults, self._held = self.values, False
        self.drags: list[tuple[Axes, str | None, str | None]] = []
        self.notes: dict[str, widgets.HTML] = getattr(self, "notes", {})  # a subclass may bring its own
        for name, control in controls.items():
            if getattr(control, "zones", None) is not None and name not in self.notes:
                self.notes[name] = widgets.HTML(layout={"flex": "0 1 auto"})
        self._dials = {name: control for name, control in controls.items() if field(control)}
        self._only_draws = True  # as far as we have seen
        self._seconds = [0.0, 0.0]  # that the last two frames took
        self._edition = 0  # frames drawn ahead hold only until this changes
        self._bound: list[object] = []  # what the edition depends on
        with turns.drawing:
            self.shot = self._shoot()  # settles the layout, and lets a mistake in `draw` raise as usual
        self.verdict = widgets.HTML(layout={"min_height": "40px"})
        self.picture = Player(
            dials=[describe(dial) for dial in self._dials.values()],
            texts=[text.model_id for text in (self.verdict, *self.notes.values())],
        )
        self.picture.on_msg(self._answer)
        self.refresh()

        rows = self._pairs() if rows is None else rows
        for control in chain.from_iterable(rows):
            if control.layout.flex is None:
                control.layout.flex, control.layout.min_width = "1 1 0", "190px"
        bars = [widgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows if row]
        super().__init__([*bars, self.picture, self.verdict])
        self.layout.max_width = "850px"
        self.add_class("uzawa-board")
        self.unshown += [*controls.values(), *self.notes.values()]
        for control in controls.values():
            control.observe(self.refresh, "value")
        for dial in self._dials.values():
            dial.add_class(f"uzawa-{dial.model_id}")
            dial.observe(self._new_range, ["min", "max", "step", "_options_labels"])

    def _pairs(self) -> list[list[widgets.Widget]]:
        """Two controls to a row, or one with its zones."""
        rows: list[list[widgets.Widget]] = []
        for name, control in self.controls.items():
            if name in self.notes:
                rows.append([control, self.notes[name]])
            elif rows and len(rows[-1]) == 1:
                rows[-1].append(control)
            else:
                rows.append([control])
        return rows

    @property
    def values(self) -> dict[str, Any]:
        """The value of each control, by name."""
        return {name: control.value for name, control in self.controls.items()}

    def drag(self, ax: Axes, x: str | None = None, y: str | None = None) -> Self:
        """Let a press or a drag in `ax` move the sliders named `x` and `y` to the pointer.

        Parameters
        ----------
        ax : Axes
            One of the figure's flat axes.
        x, y : str, optional
            The names of the sliders that follow the pointer across and up. Either may be left out.

        Returns
        -------
        Live
            The same live figure, so that the call can end a cell.

        Examples
        --------
        >>> from uzawa_teach.viz import figure, live, slider
        >>> fig, ax = figure()
        >>> shown = live(fig, lambda a: ax.axvline(a), a=slider("a", 0, 1, 0.5))
        >>> shown.drag(ax, x="a") is shown
        True
        """
        if not isinstance(ax, Axes) or ax not in self.fig.axes or ax.name != "rectilinear":
            raise ProblemError("drag needs one of this figure's own axes, and neither a 3-D nor a polar one.")
        if x == y:
            raise ProblemError('Say which sliders follow the pointer, as in drag(ax, x="a", y="b").')
        for name in (x, y):
            if name is not None and (name not in self._dials or not stops(self._dials[name], 2)):
                sliders = [name for name, dial in self._dials.items() if stops(dial, 2)]
                raise ProblemError(f"There is no slider {name!r} to drag. Choose from {sliders}.")
        self.drags = [drag for drag in self.drags if drag[0] is not ax and drag[0] in self.fig.axes]
        self.drags.append((ax, x, y))
        self._place_grips()
        return self

    def _place_grips(self) -> None:
        grips: list[object] = []
        names = list(self._dials)
        for ax, x, y in self.drags:
            grip: dict[str, object] = {"box": box(ax)}
            for which, name in (("x", x), ("y", y)):
                if name and not getattr(self._dials[name], "disabled", False):
                    grip[which] = {
                        "dial": names.index(name),
                        "stops": grip_stops(ax, which, self._dials[name]),
                    }
            if len(grip) > 1 and ax in self.fig.axes:
                grips.append(grip)
        self.picture.grips = grips

    def _shoot(self) -> Shot:
        """Draw the frame for the values that the controls hold."""
        began, values = perf_counter(), self.values
        self._frames.wipe()
        try:
            with np.errstate(all="ignore"):
                words = self._draw(**values)
                frame = self._frames.render()
                for name, note in self.notes.items():
                    zones = getattr(self.controls.get(name), "zones", None)
                    if zones is not None:
                        note.value = zones_html(zones_at(zones, values, name), values[name])
        finally:
            self._seconds = [self._seconds[-1], perf_counter() - began]
        notes = {name: note.value for name, note in self.notes.items()}
        return Shot(frame, words if isinstance(words, str) else "", notes)

    def _shoot_or_explain(self) -> Shot:
        """If `draw` fails, the axes are empty and the sentence is the error."""
        try:
            return self._shoot()
        except Exception as error:
            empty = replace(self.shot.frame, legend="", moving="")
            return Shot(empty, str(error), dict.fromkeys(self.notes, ""), error.with_traceback(None))

    def refresh(self, change: Bunch | None = None) -> None:
        """Draw the frame for the controls' values, and show it."""
        if self._held:
            return
        with turns.drawing:
            before = self._snapshot() if self._only_draws else None
            self.shot = self._shoot_or_explain()
            self._only_draws = before is not None and before.complete and not before.changed()
            self.words, self._drawn_for = self.shot.words, repr(self.values)
            self._publish(asked_for=change is None)

    def _publish(self, asked_for: bool) -> None:
        setting, free = self._setting(), self._free()
        # Frames drawn ahead hold only while all that they could not vary stays as it is.
        bound = [id(self._frames), *(repr(value) for name, value in self.values.items() if name not in free)]
        if asked_for or not free or bound != self._bound:
            self._edition += 1
        self._bound = bound
        texts = _texts(self.shot)
        frame, scenery = pack(self.shot.frame, setting, texts)
        with self.picture.hold_sync():
            self.picture.shown, self.picture.scenery = self.shot.frame, scenery
            self.picture.ahead = [name in free for name in self._dials]
            self.picture.frame = frame | {"edition": self._edition, "alt": getattr(self.fig, "alt", "")}
            self._place_grips()
        for widget, html in zip((self.verdict, *self.notes.values()), texts, strict=True):
            widget.value = html

    def _new_range(self, _: Bunch) -> None:
        """A slider has other stops now, so an index may stand for another value."""
        self._bound = []
        if not self._held and self._drawn_for == repr(self.values):  # otherwise a new frame is on its way
            with turns.drawing:
                self._publish(asked_for=True)

    def _snapshot(self) -> Snapshot:
        return Snapshot(self._draw, getattr(self, "panels", ()))  # an explorer's panels may be the user's

    def _setting(self) -> list[object]:
        return [getattr(dial, field(dial) or "value") for dial in self._dials.values()]

    def _free(self) -> set[str]:
        """The controls along which frames may be drawn ahead: those that move nothing but this figure."""
        if not self._only_draws or not self._frames.repeatable or min(self._seconds) > SLOW:
            return set()
        return {name for name, dial in self._dials.items() if not _has_other_listeners(dial, self)}

    def _answer(self, _: Player, request: dict[str, Any], _buffers: object) -> None:
        if "typed" in request:
            type_in(list(self._dials.values())[request["dial"]], request["typed"])
        else:
            self._draw_ahead(request)

    def _draw_ahead(self, request: dict[str, Any]) -> None:
        """Answer the player with the first few of the frames that it asks for, and leave no trace."""
        began, frames = perf_counter(), []
        scenery: dict[str, str] = {}
        with turns.drawing:
            free = set() if turns.cell_running.is_set() else self._free()
            if free:
                before = self._snapshot()
                with self._frames.aside():
                    for setting in request["settings"]:
                        shot = self._shoot_unseen(setting, free)
                        if shot is None:
                            break
                        frame, own = pack(shot.frame, setting, _texts(shot))
                        frames.append(frame)
                        scenery |= {name: own[name] for name in own if name not in self.picture.scenery}
                        if perf_counter() - began > BATCH or turns.cell_running.is_set():
                            break
                if before.changed() or not before.complete:
                    before.restore()
                    self._only_draws = False
            if not self._only_draws:
                frames, self.picture.ahead = [], [False] * len(self._dials)
        reply = {"number": request["number"], "edition": self._edition, "frames": frames, "scenery": scenery}
        self.picture.send(reply | {"refused": not frames, "milliseconds": 1000 * (perf_counter() - began)})

    def _shoot_unseen(self, setting: list[object], free: set[str]) -> Shot | None:
        """The frame for a setting that nobody chose, or None if it cannot be had that way."""
        with unheard() as (changes, printed):
            for (name, dial), now, wanted in zip(self._dials.items(), self._setting(), setting, strict=True):
                if wanted == now:
                    continue
                if name not in free:
                    return None
                try:
                    choose(dial, wanted)
                except (TraitError, IndexError):  # the slider's range has changed meanwhile
                    return None
            chosen = len(changes)
            shot = self._shoot_or_explain()
            if printed.getvalue() or any(c["owner"] not in self.notes.values() for c in changes[chosen:]):
                self._only_draws = False
        return shot if self._only_draws else None

    @contextmanager
    def together(self) -> Iterator[None]:
        """Change several controls for the price of one frame."""
        held, self._held = self._held, True
        try:
            yield
        finally:
            self._held = held
            self.refresh()

    def reset(self, _: object = None) -> None:
        """Put each control back where it started."""
        with self.together():
            for name, value in self._defaults.items():
                self.controls[name].value = value

    def close(self) -> None:
        super().close()
        # IPython's Out[...] keeps this object, so let go of what is large.
        for name in ("fig", "_frames", "_draw", "picture", "experiment", "shot", "drags"):
            self.__dict__.pop(name, None)

    def still(self) -> str:
        """The picture on show, as an SVG that suits either theme."""
        return svg.stacked(self.shot.frame.size, self.shot.frame.layers, themed=True)

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        if self.comm is None:
            return {"text/plain": "This figure was closed when its cell ran again."}
        # Where widgets cannot run, the front end shows the still picture instead.
        with turns.drawing:
            preview = png(self.fig)
        return {**super()._repr_mimebundle_(**options), "image/png": preview, "text/plain": self.words}


def _texts(shot: Shot) -> list[str]:
    """The HTML of the sentence, then that of each control's zones."""
    sentence = f'<div role="status" style="line-height:1.4">{escape(shot.words)}</div>'
    return [error_html(shot.error) if shot.error else sentence, *shot.notes.values()]


def _has_other_listeners(control: widgets.Widget, figure: Live) -> bool:
    """Whether moving the control runs any code but its own, and this figure's `refresh`."""
    listeners = [control._trait_notifiers.get(name, {}).get("change", []) for name in ("value", "index", All)]
    return any(
        not isinstance(listener, ObserveHandler) and listener != figure.refresh
        for group in listeners
        for listener in group
    )


def live(fig: Figure, draw: Callable[..., str | None], **controls: widgets.Widget) -> Live:
    """Redraw a figure whenever a control moves.

    What is on the figure already stays. What `draw` plots is wiped before the next frame. The axes keep
    the limits of the first frame. Titles, labels and legends that `draw` makes belong to their frame.

    Parameters
    ----------
    fig : Figure
        From `figure`.
    draw : function
        Takes each control's value by name, plots on the figure, and may return a sentence to show under it.
        It goes on seeing the notebook's variables as they are now, so later cells may reuse their names.
    **controls : widgets
        Such as `rho=log_slider("ρ", 0.01, 10, 0.5)`.

    Returns
    -------
    Live
        A widget, which a notebook shows if it ends a cell. It has `controls`, `values` and `words`.

    Examples
    --------
    >>> from uzawa_teach.viz import figure, slider
    >>> fig, ax = figure()
    >>> def draw(slope):
    ...     ax.plot([0, 1], [0, slope])
    ...     return f"The slope is {slope:g}."
    >>> picture = live(fig, draw, slope=slider("slope", 0, 2, 1))
    >>> picture.controls["slope"].value = 1.5
    >>> picture.words
    'The slope is 1.5.'
    """
    return Live(fig, _with_own_variables(draw), controls)


def _with_own_variables(draw: Callable[..., str | None]) -> Callable[..., str | None]:
    """Without this, a later `fig, ax = figure()` would make every earlier slider draw on the new axes."""
    if not isinstance(draw, FunctionType):
        return draw
    notebook = draw.__globals__
    private = dict(notebook)

    def rebound(function: FunctionType) -> FunctionType:
        copy = FunctionType(function.__code__, private, None, function.__defaults__, function.__closure__)
        copy.__kwdefaults__ = function.__kwdefaults__
        return copy

    for name, value in list(private.items()):
        if isinstance(value, FunctionType) and value.__globals__ is notebook:
            private[name] = rebound(value)
    return rebound(draw)
