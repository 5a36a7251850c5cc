"""How an explorer's panels are arranged, and their limits where the opening run needs its own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..model.inputs import Array
from ..optimum.saddle import Saddle
from ..runs.run import Run
from . import panels, scenery
from .canvas import FIXED, PADDING, figure
from .opening import VISIBLE, Opening

MARGIN = 0.15  # of the path's width, on each side
HIGH = 4.15  # inches: a plane of 320 pixels, with its labels and a legend
LOW = 3.3  # inches, for panels without a plane, which may have more sliders above them
BESIDE = 1.1  # times the plane's width, for the panels beside it
SPARE = 0.007  # of the width, kept at the right for when more steps make the last tick's number longer
AT_REST = 0.02  # of the furthest that any line moves: nearer to its end than this, a line looks flat
AFTERWARDS = 1.5  # a time axis is this many times as long as the opening story, to leave room for a slower ρ
HALF_EMPTY = 0.4  # of their size: prices that move less than this would leave most of an axis from 0 empty
MOST_GROWTH = 1.6  # of its width, by which an axis may grow at each end to follow a parameter
EDGE = 0.08  # of an axis, kept beyond the furthest optimum
FAR_BELOW = 100  # V's axis ends this many times below the least V of a run that does not arrive
TENS = 10  # a time axis ends at a multiple of this

Panel = Callable[..., None]
PLANES = (panels.phase_plane, panels.decision_plane, panels.price_plane)
HEIGHTS = (panels.quantities, panels.prices, panels.quantity_profile, panels.price_profile)
LARGE = (*PLANES, panels.quantity_profile)
SCENERY: dict[Panel, Callable[[Axes, Run], object]] = {
    panels.phase_plane: scenery.lagrangian,
    panels.decision_plane: scenery.decisions,
    panels.price_plane: scenery.dual,
}


def arrange(shown: Sequence[Panel]) -> Figure:
    """An axes for each panel. A plane or profile that comes first is large, with two stacked beside it."""
    fig, _ = figure(len(shown), HIGH if any(panel in LARGE for panel in shown) else LOW)
    fig.set_layout_engine("constrained", h_pad=PADDING, rect=(0, 0, 1 - SPARE, 1))
    if len(shown) == 3 and shown[0] in LARGE:
        grid = fig.add_gridspec(2, 2, width_ratios=[1, BESIDE])
        for ax, place in zip(fig.axes, (grid[:, 0], grid[0, 1], grid[1, 1]), strict=True):
            ax.set_subplotspec(place)
    return fig


def share_prices(axes: Sequence[Axes], shown: Sequence[Panel]) -> None:
    """Make the prices over time reach as far as a plane in which their start can be dragged."""
    by_panel = dict(zip(shown, axes, strict=True))
    if panels.prices not in by_panel:
        return
    limits = list(by_panel[panels.prices].get_ylim())
    if panels.phase_plane in by_panel:
        limits += by_panel[panels.phase_plane].get_ylim()
    if panels.price_plane in by_panel:
        limits += by_panel[panels.price_plane].axis()
    by_panel[panels.prices].set_ylim(min(limits), max(limits))


def paint_background(ax: Axes, panel: Panel, run: Run) -> None:
    """Let a panel fix its limits and its background for this run, and take the run off again."""
    panel(ax, run)
    for artist in (*ax.lines, *ax.patches, *ax.texts):
        if artist.get_gid() != FIXED:
            artist.remove()


def clear_scenery(ax: Axes) -> None:
    """Take the level curves and the feasible set off a background, since each frame will draw its own."""
    for patch in list(ax.patches):
        if isinstance(patch, scenery.Scenery):
            patch.remove()


def make_room(ax: Axes, panel: Panel, saddles: Sequence[Saddle]) -> None:
    """Widen a panel towards the saddle-points to which the parameters' sliders lead."""
    if not saddles or panel not in (*PLANES, *HEIGHTS):
        return
    places = np.array([_place(panel, saddle) for saddle in saddles])
    if panel in HEIGHTS:
        ax.set_ylim(_widened(ax.get_ylim(), places))
        return
    limits = np.array([_widened(ax.get_xlim(), places[:, 0]), _widened(ax.get_ylim(), places[:, 1])])
    if ax.get_aspect() != "auto":  # a square stays square
        widths = np.ptp(limits, axis=1)
        limits[:, 1] += widths.max() - widths
    ax.set(xlim=limits[0], ylim=limits[1])


def out_of_sight(ax: Axes, panel: Panel, saddle: Saddle) -> bool:
    """Whether a plane's star lies beyond its edge."""
    if panel not in PLANES:
        return False
    across, up = _place(panel, saddle)
    return not ax.viewLim.contains(across, up)


def _place(panel: Panel, saddle: Saddle) -> Array:
    """The components of a saddle-point that a panel shows."""
    if panel is panels.phase_plane:
        return np.append(saddle.x, saddle.u)
    return saddle.u if panel in (panels.price_plane, panels.prices, panels.price_profile) else saddle.x


def _widened(limits: tuple[float, float], values: Array) -> tuple[float, float]:
    """Limits that hold the values too, apart from those so far off that the opening would shrink to a dot."""
    low, high = limits
    reach = MOST_GROWTH * (high - low)
    near = values[(values > low - reach) & (values < high + reach)]
    if not near.size:
        return limits
    edge = EDGE * (max(high, near.max()) - min(low, near.min()))
    return min(low, near.min() - edge), max(high, near.max() + edge)


def frame(ax: Axes, panel: Panel, opening: Opening) -> None:
    """Set the limits that matter to this opening, and leave the others to the panel."""
    run = opening.run
    fit_time(ax, panel, opening, opening.steps)
    if run.V is None or not opening.moves:
        return
    if not opening.arrives:
        is_lp = run.problem.numeric.kind == "zero"
        if panel is panels.decay and run.system == "(I)" and run.V[0] > 0 and is_lp:
            ax.set_ylim(run.V[0] / 10, run.V[0] * 1000)  # (I) circles for any ρ, so show the growth
        elif panel is panels.decay and run.V.min() > 0:
            top = panels.HEADROOM * run.V[:3].max()
            ax.set_ylim(max(top * panels.V_RANGE, run.V.min() / FAR_BELOW), top)
    elif panel is panels.prices and _is_small(run.u):
        ax.set_ylim(_around(run.u))
    elif panel is panels.prices and _is_small(run.u, HALF_EMPTY) and not run.problem.original:
        overshoot = run.u[-1] + (run.u[-1] - run.u[0]) / 2  # room for a larger ρ
        ax.set_ylim(_around(np.vstack((run.u, overshoot))))
    elif panel is panels.quantities and _is_small(run.x):
        ax.set_ylim(_around(run.x))
    elif panel is panels.decision_plane and _is_small(run.x):
        width = np.ptp(run.x, axis=0).max()
        ax.set(xlim=_around(run.x[:, 0], width), ylim=_around(run.x[:, 1], width))
    elif panel is panels.phase_plane and _is_small(run.u):
        ax.set_ylim(_around(run.u))


def fit_time(ax: Axes, panel: Panel, opening: Opening, steps: int) -> None:
    """Make a time axis as long as the run was meant to be, unless the story is over long before that."""
    if panel not in (panels.prices, panels.quantities, panels.decay):
        return
    length = opening.steps
    if opening.arrives and opening.moves:
        needed = AFTERWARDS * _story(panel, opening.run)
        length = min(length, TENS * ceil(needed / TENS))
    if steps > opening.steps:  # whoever asks for more steps wants to see them
        length = steps
    ax.set_xlim(0, min(length, steps))


def _story(panel: Panel, run: Run) -> int:
    """The step after which there is nothing more to see in a panel."""
    if panel is not panels.decay:
        values = run.u if panel is panels.prices else run.x
        gaps = np.abs(values - values[-1]).max(axis=1, initial=0)
        going = gaps > AT_REST * gaps.max()
    elif run.V is not None:
        going = panels.V_RANGE * panels.HEADROOM * run.V[0] < run.V
    else:
        return run.steps
    return int(np.flatnonzero(going).max(initial=0)) + 1


def _is_small(values: Array, share: float = VISIBLE) -> bool:
    """Whether a path needs a close-up."""
    return bool(values.size and 0 < np.ptp(values, axis=0).max() < share * np.abs(values).max())


def _around(values: Array, width: float = 0.0) -> tuple[float, float]:
    """Limits that hold the values, and are at least `width` apart before the margins."""
    middle, half = (values.min() + values.max()) / 2, (0.5 + MARGIN) * max(width, np.ptp(values))
    return middle - half, middle + half
