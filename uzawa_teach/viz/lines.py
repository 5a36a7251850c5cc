"""Lines that explain themselves: their steps show as dots, and their names stand on them."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform, ScaledTranslation
from numpy.typing import ArrayLike

from ..errors import ProblemError
from ..model.inputs import Array
from .renderer import POINTS

# Every size here is in points.
DOT = 3.4
STROKE = 0.3  # the length of the stroke that makes a dot, since one of no length may not be painted
DOT_ROOM = 1.05  # times its size: a dot with less room than this runs into the one before
MOST_DOTS = 200  # more would be a blot
FONT_SIZE = 10
LETTER_WIDTH = 0.6 * FONT_SIZE  # a little more than the average, since measuring text is slow
GAP = 2.5  # between a line and its name
OWN_ROOM = 7  # where another named line comes nearer than this, a name could belong to either
PLACES = 14  # along a line, at which its name is tried
MOST_SAMPLES = 2000  # points that stand for a line when room is looked for
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉", "{}")
CORNERS = np.array([[-1, 1], [-1, -1], [1, 1], [1, -1]])  # where a name may lie, seen from its place


class Steps(Line2D):
    """A line that chooses its dots as it is drawn, when the size of the axes is known."""

    def __init__(self, x: ArrayLike, y: ArrayLike, **look: Any) -> None:
        if "marker" not in look:
            look |= {"marker": "o", "markeredgewidth": 0}
        look.setdefault("markersize", DOT)  # its alias, `ms`, overrules this
        super().__init__(x, y, **look)
        self.set_markevery([])

    def dotted(self) -> list[int]:
        """The steps that are in the frame, and clear of the step before."""
        if self.axes is None:
            return []
        with np.errstate(all="ignore"):
            pixels = self.get_transform().transform(self.get_xydata())
            gaps = np.hypot(*np.diff(pixels, axis=0, prepend=np.inf).T)
        room = DOT_ROOM * self.get_markersize() * self.axes.figure.dpi / POINTS
        low, high = self.axes.bbox.padded(1).get_points()
        found = np.flatnonzero((gaps >= room) & ((pixels >= low) & (pixels <= high)).all(axis=1))
        return found.tolist() if len(found) <= MOST_DOTS else []

    def draw(self, renderer: RendererBase) -> None:
        plain = self.get_marker() == "o" and self.get_markerfacecolor() is self.get_color()
        dotted = self.dotted() if self.get_visible() else []
        size = self.get_markersize()
        self.set_markevery([] if plain else dotted)
        self.set_markersize(0 if plain else size)  # or matplotlib would prepare markers, and draw none
        super().draw(renderer)
        self.set_markersize(size)
        if plain and dotted:
            self._draw_dots(renderer, self.get_transform().transform(self.get_xydata())[dotted])

    def _draw_dots(self, renderer: RendererBase, centres: Array) -> None:
        """As one path of tiny strokes with round ends: markers are slower, and take more bytes."""
        ends = centres[:, None] + [[-STROKE / 2, 0], [STROKE / 2, 0]]
        strokes = Path(ends.reshape(-1, 2), [Path.MOVETO, Path.LINETO] * len(centres))
        strokes.should_simplify = False
        pen = renderer.new_gc()
        pen.set_foreground(to_rgba(self.get_color(), self.get_alpha()))
        pen.set_linewidth(self.get_markersize())
        pen.set_capstyle("round")
        pen.set_snap(False)
        renderer.draw_path(pen, strokes, IdentityTransform())
        pen.restore()


def steps(ax: Axes, x: ArrayLike, y: ArrayLike, **look: Any) -> Line2D:
    """Plot a path, with its steps as dots wherever they can be told apart.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    x, y : array_like
        One number for each step.
    **look
        As for `ax.plot`, such as `label="price"` or `**style.RUN`.

    Returns
    -------
    Line2D
        The path.

    Examples
    --------
    Each step halves the distance to 0, so only the first few stand clear of each other.

    >>> from uzawa_teach.viz import figure
    >>> fig, ax = figure()
    >>> way = 0.5 ** np.arange(50)
    >>> 4 < len(steps(ax, way, way).dotted()) < 10
    True
    """
    if np.ndim(x) != 1 or np.shape(x) != np.shape(y):
        raise ProblemError(
            f"steps needs two lists of one length. Got shapes {np.shape(x)} and {np.shape(y)}."
        )
    if not {"color", "c"} & look.keys():
        (empty,) = ax.plot([], [])  # which takes the next colour
        look["color"] = empty.get_color()
        empty.remove()
    line = ax.add_line(Steps(x, y, **look))
    if ax.get_autoscalex_on() or ax.get_autoscaley_on():
        ax.autoscale_view()
    return line


class Name(Text):
    """A line's name, written beside it."""

    line: Line2D


def named(ax: Axes) -> set[Line2D]:
    """The lines whose names are written on them, and so need no entry in the legend."""
    return {text.line for text in ax.texts if isinstance(text, Name)}


def label_lines(ax: Axes, lines: list[Line2D] | None = None) -> list[Text]:
    """Write each labelled line's name on the line, in place of its entry in the figure's legend.

    Call it last, when the lines and the limits are there. A name that finds no room stays in the legend.

    Parameters
    ----------
    ax : Axes
        The axes that hold the lines.
    lines : list of Line2D, optional
        Only these lines. By default, all that have a label.

    Returns
    -------
    list of Text
        The names that found room.

    Examples
    --------
    >>> from uzawa_teach.viz import figure
    >>> fig, ax = figure()
    >>> _ = ax.plot([0, 1], [0, 1], label="water"), ax.plot([0, 1], [0, 2], label="labour")
    >>> [name.get_text() for name in label_lines(ax)]
    ['water', 'labour']
    """
    ax.get_xlim()  # matplotlib puts off fitting the limits until it is asked
    ax.apply_aspect()
    scale, done = POINTS / ax.figure.dpi, named(ax)
    frame = ax.bbox.get_points() * scale
    traces = {line: _trace(line, frame, scale) for line in ax.lines if line.get_visible()}
    rivals = [line for line in traces if _has_name(line) and (lines is None or line in lines)]
    taken = [*traces.values(), *(_covered(text, scale) for text in ax.texts)]
    written: list[Text] = []
    for line in rivals:
        if line in done or not len(traces[line]):
            continue
        others = [traces[other] for other in rivals if other is not line]
        found = _room(traces[line], _size(str(line.get_label())), frame, taken, others)
        if found is not None:
            place, corner = found
            written.append(_write(ax, line, ax.transData.inverted().transform(place / scale), corner))
            taken.append(_covered(written[-1], scale))
    return written


def _is_joined(line: Line2D) -> bool:
    return line.get_linestyle() != "None"


def _has_name(line: Line2D) -> bool:
    return _is_joined(line) and str(line.get_label())[:1] not in ("", "_")


def _size(label: str) -> Array:
    """About how wide and high a label is."""
    rows = re.sub(r"\\[a-zA-Z]+", "x", label).translate(str.maketrans("", "", "${}_^")).split("\n")
    return np.array([LETTER_WIDTH * max(map(len, rows)), 1.1 * FONT_SIZE * len(rows)])


def _trace(line: Line2D, frame: Array, scale: float) -> Array:
    """Points spread evenly along the part of a line that is in the frame."""
    with np.errstate(all="ignore"):
        points = line.get_transform().transform(line.get_xydata()) * scale
    known = np.isfinite(points).all(axis=1)
    pen_down = np.diff(np.flatnonzero(known)) == 1
    reach = frame[1] - frame[0]
    points = points[known].clip(frame[0] - reach, frame[1] + reach)
    if _is_joined(line) and len(points) > 1:
        way = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T) * pen_down))
        stops = np.linspace(0, way[-1], min(MOST_SAMPLES, 2 + int(way[-1] / GAP)))
        points = np.column_stack([np.interp(stops, way, column) for column in points.T])
    return points[((points >= frame[0]) & (points <= frame[1])).all(axis=1)]


def _covered(text: Text, scale: float) -> Array:
    """Points spread over the room that a text takes."""
    size = _size(text.get_text())
    shares = {"left": 0, "bottom": 0, "baseline": 0, "right": 1, "top": 1}
    behind = [shares.get(text.get_horizontalalignment(), 0.5), shares.get(text.get_verticalalignment(), 0.5)]
    low = text.get_transform().transform(text.get_unitless_position()) * scale - size * behind
    across, up = np.meshgrid(np.linspace(-GAP, size[0] + GAP, 12), np.linspace(0, size[1], 3))
    return low + np.column_stack((across.ravel(), up.ravel()))


def _room(
    trace: Array, size: Array, frame: Array, taken: list[Array], others: list[Array]
) -> tuple[Array, Array] | None:
    """The last place on a line that has room for a name, and the corner in which the name lies."""
    places = trace[np.linspace(len(trace) - 1, 0, PLACES).astype(int)]
    middles, half = places[:, None] + CORNERS * (GAP + size / 2), size / 2
    inside = ((middles - half >= frame[0]) & (middles + half <= frame[1])).all(axis=-1)
    blocked, rivals = _left_to_right(taken), _left_to_right(others)
    for place, boxes, fits in zip(places, middles, inside, strict=True):
        free = fits & _are_empty(boxes, half + 1, blocked)
        if free.any():
            free &= _are_empty(boxes, half + OWN_ROOM, rivals)
        if free.any():
            return place, CORNERS[free.argmax()]
    return None


def _left_to_right(groups: list[Array]) -> Array:
    """All the points, as a row of places across and a row of places up."""
    points = np.vstack([np.empty((0, 2)), *groups])
    return points.T.take(points[:, 0].argsort(), axis=1)


def _are_empty(middles: Array, half: Array, points: Array) -> Array:
    """For each box of this size, whether none of the points lies in it. Both run from left to right."""
    first, last = points[0].searchsorted((middles[0, 0] - half[0], middles[-1, 0] + half[0]))
    across, up = (abs(points[k, first:last] - middles[:, k, None]) < half[k] for k in (0, 1))
    return ~(across & up).any(axis=1)


def _write(ax: Axes, line: Line2D, place: Array, corner: Array) -> Text:
    right, above = corner > 0
    across, up = corner * GAP / POINTS
    text = str(line.get_label())
    letter = re.fullmatch(r"\$([A-Za-z])(?:_(\d|\{\d+\}))?\$", text)
    if letter:  # it looks the same in italics, and typesetting it would take longer than the rest of a frame
        text = letter[1] + (letter[2] or "").translate(SUBSCRIPTS)
    name = Name(
        place[0],
        place[1],
        text,
        fontstyle="italic" if letter else "normal",
        color=line.get_color(),
        fontsize=FONT_SIZE,
        horizontalalignment="left" if right else "right",
        verticalalignment="bottom" if above else "top",
        transform=ax.transData + ScaledTranslation(across, up, ax.figure.dpi_scale_trans),
        in_layout=False,
        zorder=7,
    )
    name.line = line
    ax.add_artist(name)
    return name
