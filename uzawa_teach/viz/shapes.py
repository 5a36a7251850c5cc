"""The pieces that panels are drawn with: a frame, a path with arrows, a set and its neighbourhood."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import ScalarFormatter
from numpy.typing import ArrayLike

from ..model.inputs import Array
from ..optimum.polyhedra import Polyhedron
from . import style
from .lines import Steps

ANGLES = np.linspace(0, 2 * np.pi, 61)
RING = np.column_stack((np.cos(ANGLES), np.sin(ANGLES)))

OVERSHOOT = 1.5  # of the anchors' width: a path that strays further than this may leave the frame
MARGIN = 0.08  # of what is shown, on each side, so that no marker is cut in half
LEAST_HALF_WIDTH = 0.6  # of the anchors' width, so that a path at rest still has a frame
FIRST_STEPS = 10  # these give a size where the anchors have none; later ones may have run off
SQUARE_ENOUGH = 2  # beyond this ratio of its sides, equal scales would leave half of a plane empty
UNDER_MARKS = 3.5  # the depth of a path's latest point, so that it hides neither the start nor the star
ARROWS_AT = np.array([35.0, 130, 260, 420])  # pixels along the path; more arrows would crowd a spiral
ARROW_STEPS = 400  # only these steps are measured for arrows, so that a long run draws as quickly
ARROW_LENGTH, ARROW_HALF_WIDTH = 7, 4  # pixels
OUT_OF_SIGHT = 1e3  # frame widths at which an unbounded set is cut off
IN_SIGHT = 20  # a start this many times further out than the goal would shrink all else to a dot
PLAIN_TICKS = (-3, 4)  # beyond these powers of ten, ticks are too long, and share a factor such as ×10⁵
EARLY = 200  # steps that set the frame where there is no saddle-point; later ones may have run off
CLIPPED_AT = 5  # frame widths beyond which a dashed edge is not worked out


def label(ax: Axes, title: str, across: str, up: str) -> None:
    """Name a panel and its axes, and keep their numbers easy to read."""
    ax.set_title(ax.get_title() or title, fontsize=10)
    ax.set(xlabel=across, ylabel=up)
    for axis in (ax.xaxis, ax.yaxis):
        ticks = axis.get_major_formatter()
        if isinstance(ticks, ScalarFormatter):
            ticks.set_useOffset(False)  # "+9.99e-1" in a corner is easily missed
            ticks.set_useMathText(True)
            ticks.set_powerlimits(PLAIN_TICKS)
            axis.get_offset_text().set_fontsize(9)


def start_in_sight(path: Array, anchors: Array) -> Array:
    """The path's first row, or no row if it lies too far beyond the anchors."""
    reach = IN_SIGHT * (np.abs(anchors).max(initial=0) or np.inf)
    return path[:1] if np.abs(path[:1]).max(initial=0) <= reach else path[:0]


def typical(path: Array) -> Array:
    """A row that stands in for the saddle-point where there is none: the median of the early steps."""
    return np.median(path[:EARLY], axis=0, keepdims=True) if len(path) else path


def goal(optima: Polyhedron, path: Array) -> Array:
    """The optimum nearest to the end of the path."""
    return optima.nearest(path[-1]) if len(path) else optima.point


def add(ax: Axes, artist: Artist) -> None:
    """`ax.add_artist`, but clipped to the axes' own box. matplotlib would work out a new one each time."""
    ax._set_artist_props(artist)  # type: ignore[attr-defined]
    ax._children.append(artist)  # type: ignore[attr-defined]
    artist._remove_method = ax._children.remove  # type: ignore[attr-defined]
    artist.set_clip_box(ax.bbox)


def line(ax: Axes, x: ArrayLike, y: ArrayLike, **look: Any) -> None:
    """`ax.plot` without its argument parsing and rescaling, which cost more than the drawing."""
    add(ax, Line2D(x, y, **look))


def dotted(ax: Axes, x: ArrayLike, y: ArrayLike, **look: Any) -> Line2D:
    """`lines.steps`, made quick in the same way."""
    artist = Steps(x, y, **look)
    add(ax, artist)
    return artist


def span(values: Array, anchors: Array) -> tuple[float, float]:
    """Limits that show the anchors (start, saddle-point) and as much of the path as stays near them."""
    low, high = (anchors.min(), anchors.max()) if anchors.size else (0.0, 0.0)
    # If the anchors coincide, take a size from them or from the path. A path that rests at 0 has none.
    width = high - low or abs(high) / 2 or np.abs(values[:FIRST_STEPS]).max(initial=0) or 0.5
    near = values[(values > low - OVERSHOOT * width) & (values < high + OVERSHOOT * width)]
    low, high = near.min(initial=low), near.max(initial=high)
    margin = max(MARGIN * (high - low), LEAST_HALF_WIDTH * width - (high - low) / 2)
    return float(low - margin), float(high + margin)


def frame_plane(ax: Axes, path: Array, anchors: Array) -> None:
    """Fix the limits of a plane, unless the user has."""
    limits = np.array([span(path[:, k], anchors[:, k]) for k in (0, 1)])
    widths = np.ptp(limits, axis=1)
    if ax.get_autoscalex_on() and ax.get_autoscaley_on() and widths.max() < SQUARE_ENOUGH * widths.min():
        limits += np.outer(widths.max() - widths, [-0.15, 0.85])  # most of the room goes up or right
        ax.set_aspect("equal")  # so that a ball looks round
    if ax.get_autoscalex_on():
        ax.set_xlim(*limits[0])
    if ax.get_autoscaley_on():
        ax.set_ylim(*limits[1])


def path(ax: Axes, points: Array, label: str = "path", look: style.Style = style.RUN) -> None:
    """A path in a plane, with its start, its direction and its latest point."""
    dotted(ax, points[:, 0], points[:, 1], label=label, **look)
    line(ax, points[:1, 0], points[:1, 1], label="start", **style.START)
    line(ax, points[-1:, 0], points[-1:, 1], **{**style.NOW, "color": look["color"], "zorder": UNDER_MARKS})

    # Arrowheads are placed in pixels, so that they keep their shape whatever the axes' units.
    pixels = ax.transData.transform(points[:ARROW_STEPS])
    moves = np.diff(pixels, axis=0)
    lengths = np.hypot(moves[:, 0], moves[:, 1])
    travelled = np.cumsum(lengths)
    stops = ARROWS_AT[(travelled[-1] if len(travelled) else 0) > ARROWS_AT]
    at = np.searchsorted(travelled, stops)
    along = moves[at] / lengths[at, None]
    tips = pixels[at + 1] - along * (travelled[at] - stops)[:, None]
    backs = tips - ARROW_LENGTH * along
    aside = along[:, ::-1] * [ARROW_HALF_WIDTH, -ARROW_HALF_WIDTH]
    gaps = np.full_like(tips, np.nan)  # a NaN lifts the pen between one head and the next
    heads = np.stack((backs + aside, tips, backs - aside, gaps), axis=1)
    heads = ax.transData.inverted().transform(heads.reshape(-1, 2))
    line(ax, heads[:, 0], heads[:, 1], color=look["color"], linewidth=1.5)


def outline(target: Polyhedron, reach: float) -> Array:
    """Points round the edge of a set in the plane, cut off at a distance `reach` if it is unbounded."""
    return target.nearest(target.point + reach * RING) if target.axes.size else target.point[None]


def optimum(ax: Axes, target: Polyhedron, label: str) -> None:
    """A star on a point of the plane, and a thick line if it is one of many."""
    if target.axes.size:
        line(ax, *outline(target, OUT_OF_SIGHT * np.ptp(ax.get_xlim())).T, **style.SADDLE_SET)
    line(ax, *target.point[:, None], label=label, **style.SADDLE)


def neighbourhood(ax: Axes, edge: Array, outlined: bool = True) -> None:
    # matplotlib would work out every dash of an edge that lies miles outside the frame.
    view, fill = np.array([ax.get_xlim(), ax.get_ylim()]), (style.GREEN, 0.15)
    margin = CLIPPED_AT * np.ptp(view, axis=1)
    edge = edge.clip(view.min(axis=1) - margin, view.max(axis=1) + margin)
    colour = style.GREEN if outlined else "none"
    add(ax, Polygon(edge, facecolor=fill, edgecolor=colour, linestyle="-.", zorder=1.5))


def ball(ax: Axes, target: Polyhedron, epsilon: float) -> None:
    """Everything within √ε of a set in the plane."""
    neighbourhood(ax, outline(target, OUT_OF_SIGHT * np.ptp(ax.get_xlim())) + np.sqrt(epsilon) * RING)


def band(ax: Axes, level: float, epsilon: float, outlined: bool = True) -> None:
    """Everything within √ε of a height."""
    (left, right), low, high = ax.get_xlim(), level - np.sqrt(epsilon), level + np.sqrt(epsilon)
    far = 2 * right - left
    neighbourhood(ax, np.array([[left - far, low], [far, low], [far, high], [left - far, high]]), outlined)
