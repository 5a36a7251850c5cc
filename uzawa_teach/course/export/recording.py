"""The part of the export that runs in a lesson's kernel: a live figure is shown as all of its frames."""

from __future__ import annotations

import json
from itertools import product
from math import isfinite
from typing import cast

import comm
import ipywidgets as widgets
from IPython import get_ipython
from matplotlib.figure import Figure

from ...viz import svg
from ...viz.canvas import Picture
from ...viz.frames import box
from ...viz.widgets.form import ProblemForm
from ...viz.widgets.live_figure import Live, Shot
from ...viz.widgets.player import places
from ..exercises import Feedback
from . import layout
from .reel import Reel, lighter, weight
from .stops import Control, choose

MIME = "application/vnd.uzawa-teach.export+json"


def install() -> None:
    """From now on, display whatever needs a kernel as the data from which a page is made."""
    comm.create_comm = comm.DummyComm  # no browser is listening, so spare the kernel sending each frame
    formatters = get_ipython().display_formatter
    formatters.ipython_display_formatter.enabled = False
    for kind in (Live, ProblemForm, Picture, Feedback, widgets.Widget):
        formatters.mimebundle_formatter.for_type(kind, lambda thing: {MIME: _view(thing)})


def _view(thing: object) -> dict[str, object]:
    """What the page's template needs in order to show a figure, a widget or a self-check."""
    if isinstance(thing, Live):
        return {"kind": "figure", "figure": record(thing)}
    if isinstance(thing, Picture):
        thing.finish()
        picture = svg.stacked(thing.bbox.size, [svg.draw(thing, [thing])])
        return {"kind": "figure", "figure": _opening(thing, picture, [])}
    if isinstance(thing, ProblemForm):
        return {"kind": "form", "figure": record(thing.explorer) if thing.explorer else None}
    if isinstance(thing, Feedback):
        return {"kind": "check"}
    return {"kind": "widget"}


def _opening(fig: Figure, picture: str, grips: list[dict[str, object]]) -> dict[str, object]:
    """What a page shows before it has fetched any frames."""
    return {
        "still": lighter(picture, svg.name_of(picture)),
        "alt": getattr(fig, "alt", "") or "A plot",
        "stage": _stage(fig, grips),
        "entries": layout.legend_entries(fig),
    }


def _stage(fig: Figure, grips: list[dict[str, object]]) -> dict[str, object]:
    """All that the page must know of a background."""
    return {
        "size": [round(float(side), 2) for side in fig.bbox.size],
        "panels": layout.panels(fig),
        "grips": grips,
    }


def record(live: Live) -> dict[str, object]:
    """The opening picture, and a reel with the picture, verdict and zones at each combination of stops."""
    first = live.shot
    grids, left_out = choose(live, weight(lighter(first.frame.moving, "m")))
    kept = {control.name: control for grid in grids for control in grid}
    controls = [kept[name] for name in live.controls if name in kept]
    opening = _opening(live.fig, first.frame.svg, _grips(live, controls))
    reel, camera, defaults = Reel(), _Camera(live, controls, opening["stage"]), live.values
    with live.together():  # so that nothing is drawn but what we ask for
        for grid in grids:
            grid.sort(key=lambda control: control.name != "steps")  # slowest, since it redraws the axes
            for stops in product(*(range(len(control.values)) for control in grid)):
                moved = {control.name: stop for control, stop in zip(grid, stops, strict=True)}
                setting = [moved.get(control.name, control.start) for control in controls]
                reel.add(setting, camera.pieces(setting))
        for name in kept:
            live.controls[name].value = defaults[name]
    grid_of = {control.name: number for number, grid in enumerate(grids) for control in grid}
    return opening | {
        "controls": [
            {key: value for key, value in vars(control).items() if key != "values"}
            | {"grid": grid_of[control.name], "zones": first.notes.get(control.name, "")}
            for control in controls
        ],
        "grids": len(grids),
        "left_out": left_out,
        "words": first.words,
        "reel": reel.packed() if controls else None,
    }


class _Camera:
    """Takes a live figure's frames. A background or a legend is measured only when it is new."""

    def __init__(self, live: Live, controls: list[Control], first_stage: object) -> None:
        self.live, self.controls = live, controls
        first = live.shot.frame.background
        self.backgrounds = {first: [lighter(first, "b"), json.dumps(first_stage)]}
        self.legends: dict[str, list[str]] = {}

    def pieces(self, setting: list[int]) -> list[str]:
        """In the order in which `sliders.js` reads them."""
        shot, fig = self._shoot(setting), self.live.fig
        background, legend, moving = shot.frame.layers
        if background not in self.backgrounds:
            stage = _stage(fig, _grips(self.live, self.controls))
            self.backgrounds[background] = [lighter(background, "b"), json.dumps(stage)]
        if legend not in self.legends:
            entries = [] if shot.error else layout.legend_entries(fig)
            self.legends[legend] = [lighter(legend, "l"), json.dumps(entries)]
        zones = [shot.notes.get(control.name, "") for control in self.controls]
        scenery = self.backgrounds[background] + self.legends[legend]
        return [*scenery, lighter(moving, "m"), shot.words, *zones]

    def _shoot(self, setting: list[int]) -> Shot:
        for control, stop in zip(self.controls, setting, strict=True):
            self.live.controls[control.name].value = control.values[stop]
        return self.live._shoot_or_explain()


def _grips(live: Live, controls: list[Control]) -> list[dict[str, object]]:
    """The axes to drag in, as `Screen` takes them. A stop is its place in the picture and its number."""
    grips = []
    for ax, x, y in live.drags:
        grip: dict[str, object] = {}
        for dial, control in enumerate(controls):
            if control.name in (x, y):
                which = "x" if control.name == x else "y"
                along = enumerate(places(ax, which, cast("list[float]", control.values)))
                stops = [(place, stop) for stop, place in along if isfinite(place)]
                if stops:
                    grip[which] = {"dial": dial, "stops": stops}
        if grip and ax in live.fig.axes:
            grips.append(grip | {"box": box(ax)})
    return grips
