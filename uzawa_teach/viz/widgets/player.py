"""The widget that shows a live figure's frames. Its other half is `static/player.js`."""

from __future__ import annotations

from collections.abc import Sequence
from importlib.resources import files

import anywidget
import ipywidgets as widgets
import numpy as np
import traitlets
from matplotlib.axes import Axes

from .. import svg
from ..frames import Frame, box
from .controls import stops
from .round_sliders import RoundStops

MOST_GRIP_STOPS = 1000  # more than a panel has pixels

_STATIC = files("uzawa_teach.viz") / "static"
SCREEN = (_STATIC / "screen.js").read_text(encoding="utf-8")  # which the web site uses too
DARK_THEMES = ':is([data-jp-theme-light="false"], .vscode-dark, html[theme="dark"])'


class Player(anywidget.AnyWidget):
    """A setting is a list with the value of each of `dials`, as the browser holds it."""

    _esm = SCREEN + (_STATIC / "player.js").read_text(encoding="utf-8")
    # A figure that is out of sight is not laid out or painted, or it would slow each frame of the one in use.
    _css = f"""
        {DARK_THEMES} .uzawa-screen {{ filter: {svg.DARK}; }}
        .uzawa-board {{ content-visibility: auto; contain-intrinsic-height: auto 500px; }}
        .uzawa-form {{ --jp-widgets-inline-height: 24px; --jp-widgets-margin: 1px; }}
        .uzawa-player {{ position: relative; flex: none; }}
        .uzawa-player::before {{ display: none; }}
        .uzawa-waiting + .widget-html {{ opacity: 0.15; transition: opacity 0.1s 0.25s; }}
        .uzawa-notice:not(:empty) {{
            position: absolute; top: 0; left: 0; padding: 3px 10px; border-left: 4px solid #E69F00;
            color: var(--jp-ui-font-color1, black); background: var(--jp-layout-color2, #eee);
        }}
    """

    dials: traitlets.List = traitlets.List().tag(sync=True)  # the controls that the browser can read
    ahead: traitlets.List = traitlets.List().tag(sync=True)  # whether frames may be drawn ahead along each
    texts: traitlets.List = traitlets.List().tag(sync=True)  # the HTML widgets that change with the frame
    grips: traitlets.List = traitlets.List().tag(sync=True)  # the axes that can be dragged in
    scenery = traitlets.Dict().tag(sync=True)  # the background and the legend, by name
    frame = traitlets.Dict().tag(sync=True)  # for the values that the controls hold

    shown: Frame

    @property
    def value(self) -> bytes:
        """The picture on show, as SVG."""
        return self.shown.svg.encode()


def field(control: widgets.Widget) -> str | None:
    """Where the browser holds this control's setting, or None if that is no plain number or text."""
    name = "index" if "index" in control.keys else "value"
    plain = isinstance(getattr(control, name), int | float | str)
    return name if name in control.keys and plain else None


def describe(control: widgets.Widget) -> dict[str, object]:
    """How the browser finds and reads a control, and whether it is to let a number be typed beside it."""
    return {"id": control.model_id, "field": field(control), "typed": isinstance(control, RoundStops)}


def pack(
    frame: Frame, setting: Sequence[object], texts: list[str]
) -> tuple[dict[str, object], dict[str, str]]:
    """A frame as the browser takes it, and apart from it the scenery that it names."""
    names = [svg.name_of(frame.background), svg.name_of(frame.legend)]
    packed: dict[str, object] = {
        "setting": setting,
        "scenery": names,
        "moving": frame.moving,
        "texts": texts,
        "size": frame.size,
    }
    return packed, dict(zip(names, frame.layers, strict=False))


def places(ax: Axes, which: str, values: Sequence[float]) -> list[float]:
    """Where values lie along the axis "x" or "y", as shares of the figure from its left or its top."""
    across = which == "x"
    left, top, width, height = box(ax)
    scale = (ax.xaxis if across else ax.yaxis).get_transform()
    with np.errstate(all="ignore"):
        low, high = scale.transform(np.array(ax.get_xlim() if across else ax.get_ylim()))
        shares = (scale.transform(np.array(values, dtype=float)) - low) / (high - low)
    return (left + width * shares if across else top + height * (1 - shares)).round(5).tolist()


def grip_stops(ax: Axes, which: str, control: widgets.Widget) -> list[tuple[float, float]]:
    """Each stop of a control: its place along an axis, and its setting."""
    values = stops(control, MOST_GRIP_STOPS)
    settings = range(len(values)) if field(control) == "index" else values
    pairs = zip(places(ax, which, values), settings, strict=True)
    return [(place, setting) for place, setting in pairs if np.isfinite(place)]
