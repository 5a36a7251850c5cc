"""Which controls of a live figure a page keeps, and the values at which they stop."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, floor, log10, prod

import ipywidgets as widgets

from ...viz.widgets.controls import stops as own_stops
from ...viz.widgets.live_figure import Live

# Pictures for a grid of one, two and three controls. These set the export's time and the site's size.
BUDGET = {1: 1000, 2: 140, 3: 200}
FURTHER_BUDGET = 80  # for a plane to drag in, where it has a grid of its own
MOST_BYTES = 3e6  # in a grid of several controls; heavy pictures, such as images, get a coarser one

_ROUND_IN_A_DECADE: list[list[float]] = [
    [1],
    [1, 3],
    [1, 2, 5],
    [1, 2, 3, 5],
    [1, 1.5, 2, 3, 5, 7],
    [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8],
    [1, 1.1, 1.2, 1.5, 1.8, 2, 2.5, 3, 4, 5, 6, 7, 8, 9],
    [k / 10 for k in (*range(10, 20), *range(20, 30, 2), *range(30, 100, 5))],
]
# Gaps between the stops of an even slider: the round numbers from a millionth to five million.
_ROUND_GAPS = [k * 10.0**power for power in range(-6, 7) for k in (1, 2, 2.5, 5)]
_NEARLY_WHOLE = 1e-6  # 0.3 / 0.1 is not quite 3 in floating point
_CLEAN_FIGURES = 12  # rounding to these turns 0.30000000000000004 into 0.3
_ENDS_AND_START = 3  # stops that a slider always has
_MOST_FIGURES = 6  # shown of a stop
_SLIDERS = (widgets.IntSlider, widgets.FloatSlider, widgets.FloatLogSlider)


@dataclass(frozen=True)
class Control:
    """A slider or a menu on a page: the values at which it stops, and the text for each."""

    name: str
    label: str
    is_slider: bool
    values: list[object]
    texts: list[str]
    start: int  # the position of the default among the values
    on_show: bool  # if not, only a drag moves it


def choose(live: Live, weight: float = 1) -> tuple[list[list[Control]], list[str]]:
    """The controls to keep, in grids, and the labels of those that are left to the notebook.

    A page has every combination within a grid, while the controls of the other grids stay at their
    start. The first grid has the main controls, and each further one a plane to drag in. `weight` is the
    size of a picture in bytes.
    """
    on_show = list(_inside(live))
    usable = {name: one for name, one in live.controls.items() if not getattr(one, "disabled", False)}
    ladders = {name: _ladder(widget) for name, widget in usable.items()}
    visible = [name for name, widget in usable.items() if widget in on_show]
    main = [name for name in visible if ladders[name]]
    if "steps" in main and "t" in main:
        main.remove("t")  # its range follows `steps`, so the two make no grid
    if {"rho", "epsilon", "steps"} <= set(main):
        main.remove("steps")  # finer stops of ρ and ε teach more
    dragged = [[name for name in (x, y) if name and ladders.get(name)] for _, x, y in live.drags]
    if prod(len(ladders[name][0]) for name in main) > BUDGET.get(len(main), 0):
        others = [name for name in main if not any(name in pair for pair in dragged)]
        main = [name for name in ("rho", "epsilon") if name in main] or others[:2]

    grids: list[list[Control]] = []
    kept: list[str] = []
    for group in (main, *dragged):
        names = [name for name in group if name not in kept]
        if names:
            budget = FURTHER_BUDGET if grids else BUDGET[len(names)]
            if len(names) > 1:
                budget = min(budget, int(MOST_BYTES / weight))
            shared = _share({name: ladders[name] for name in names}, budget)
            grids.append([_control(name, usable[name], shared[name], name in visible) for name in names])
            kept += names
    return grids, [_label(name, usable[name]) for name in visible if name not in kept]


def _inside(widget: widgets.Widget) -> Iterator[widgets.Widget]:
    for child in getattr(widget, "children", ()):
        yield child
        yield from _inside(child)


def _share(ladders: dict[str, list[list[object]]], budget: int) -> dict[str, list[object]]:
    """Refine the coarsest control, again and again, while the grid stays within the budget."""
    stops = {name: ladder[0] for name, ladder in ladders.items()}
    finer = {name: ladder[1:] for name, ladder in ladders.items()}
    while any(finer.values()):
        waiting = [name for name in finer if finer[name]]
        name = min(waiting, key=lambda name: len(finer[name][0]))
        trial = stops | {name: finer[name].pop(0)}
        if prod(map(len, trial.values())) <= budget:
            stops = trial
    return stops


def _ladder(widget: widgets.Widget) -> list[list[object]]:
    """Ever finer lists of stops. There are none for a control, such as a text box, that has no stops."""
    if isinstance(widget, widgets.Checkbox | widgets.ToggleButton):
        return [[False, True]]
    if not isinstance(widget, _SLIDERS):
        options = _options(widget)
        return [[value for _, value in options]] if options else []
    if isinstance(widget, widgets.FloatLogSlider):
        listed = own_stops(widget, BUDGET[1])
        low, high = listed[0], listed[-1]
        grids = _log_grids(low, high)
    else:
        low, high = widget.min, widget.max
        grids = _even_grids(low, high, widget.step)

    number = type(widget.value)  # int or float
    ladder: list[list[object]] = []
    # The coarsest has only the ends and the default. The finest has every stop that the notebook has.
    for grid in [[], *grids, own_stops(widget, BUDGET[1] - _ENDS_AND_START)]:
        values = [low, widget.value, high, *(value for value in grid if low < value < high)]
        ladder.append(sorted({number(float(f"{value:.{_CLEAN_FIGURES}g}")) for value in values}))
    return [rung for rung in ladder[:-1] if len(rung) < len(ladder[-1])] + ladder[-1:]


def _log_grids(low: float, high: float) -> list[list[float]]:
    """Ever finer grids of round numbers, over the decades that the range touches."""
    decades = range(floor(log10(low)), ceil(log10(high)) + 1)
    return [[k * 10.0**power for power in decades for k in rounds] for rounds in _ROUND_IN_A_DECADE]


def _even_grids(low: float, high: float, step: float) -> list[list[float]]:
    """Ever finer grids, each with a gap that is a whole number of the slider's steps."""
    gaps = [gap for gap in _ROUND_GAPS if gap > step and abs(gap / step - round(gap / step)) < _NEARLY_WHOLE]
    affordable = [gap for gap in [*gaps, step] if (high - low) / gap <= BUDGET[1]]
    return [
        [k * gap for k in range(ceil(low / gap), floor(high / gap) + 1)]
        for gap in sorted(affordable, reverse=True)
    ]


def _options(widget: widgets.Widget) -> list[tuple[str, object]]:
    """A menu's texts and values. Any other control has none."""
    if not isinstance(getattr(widget, "index", None), int):
        return []
    options = widget.options.items() if isinstance(widget.options, dict) else widget.options
    return [
        (str(pair[0]), pair[1]) if isinstance(pair, tuple | list) else (str(pair), pair) for pair in options
    ]


def _label(name: str, widget: widgets.Widget) -> str:
    return getattr(widget, "description", "").strip() or name


def _control(name: str, widget: widgets.Widget, values: list[object], on_show: bool) -> Control:
    if isinstance(widget, _SLIDERS):
        texts = _number_texts(values)
        distances = [abs(value - widget.value) for value in values]
        start = distances.index(min(distances))
    else:
        texts = [text for text, _ in _options(widget)] or ["no", "yes"]
        start = values.index(widget.value)
    return Control(name, _label(name, widget), isinstance(widget, _SLIDERS), values, texts, start, on_show)


def _number_texts(values: list[object]) -> list[str]:
    """With three significant figures, or as many more as tell each stop from the next."""
    for figures in range(3, _MOST_FIGURES + 1):
        texts = [str(value) if isinstance(value, int) else f"{value:.{figures}g}" for value in values]
        if len(set(texts)) == len(texts):
            break
    return [text.replace("-", "−") for text in texts]
