"""Where a figure's panels and legend entries lie, so that a narrow page can set them one under another."""

from __future__ import annotations

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from ...viz import svg
from ...viz.renderer import POINTS

MARGIN = 2.8  # pixels kept round each part, since a stroke reaches past its box

Box = list[float]  # left, top, width and height, as shares of the figure


def panels(fig: Figure) -> list[list[Box]]:
    """The figure's own texts and its panels, in reading order. Each is a row of boxes, usually of one."""
    ruler = _Ruler(fig)
    svg.draw(fig, [ruler])
    return ruler.rows


def legend_entries(fig: Figure) -> list[Box]:
    """Each entry of the legends that stand outside the axes."""
    ruler = _LegendRuler(fig)
    if fig.legends:
        svg.draw(fig, [*fig.legends, ruler])  # a legend places its entries only as it is drawn
    return ruler.entries


class _Ruler(Artist):
    """Draws nothing. It measures with the renderer of the frames, since Agg's text is a little wider."""

    def __init__(self, fig: Figure) -> None:
        super().__init__()
        self.fig = fig
        self.rows: list[list[Box]] = []

    def draw(self, renderer: RendererBase) -> None:
        fig = self.fig
        parts: dict[Axes, Bbox] = {}
        for ax in fig.axes:
            extent = ax.get_tightbbox(renderer)
            if extent is not None:
                owner = next((other for other in reversed(parts) if _belongs(ax, other)), ax)
                parts[owner] = Bbox.union([extent, parts.get(owner, extent)])
        rows = [[text.get_window_extent(renderer).padded(MARGIN)] for text in fig.texts if text.get_text()]
        for ax, extent in parts.items():
            # A later frame's title may be longer, so a panel takes some of the gap to its right.
            beside = [
                other.x0 for other in parts.values() if other.x0 > ax.bbox.x1 and other.overlaps(_band(ax))
            ]
            right = min(min(beside, default=fig.bbox.x1), extent.x1 + ax.bbox.x0 - extent.x0)
            own = Bbox.from_extents(extent.x0, extent.y0, max(extent.x1, right - 2 * MARGIN), extent.y1)
            rows.append([*_borrowed_scale(ax, own, parts), own.padded(MARGIN)])
        self.rows = [[_shares(fig, extent) for extent in row] for row in rows]


class _LegendRuler(Artist):
    def __init__(self, fig: Figure) -> None:
        super().__init__()
        self.fig = fig
        self.entries: list[Box] = []

    def draw(self, renderer: RendererBase) -> None:
        for legend in self.fig.legends:
            for text in legend.get_texts():
                words = text.get_window_extent(renderer)
                size = float(text.get_fontsize()) * self.fig.dpi / POINTS
                handle = (legend.handlelength + legend.handletextpad) * size
                entry = Bbox.from_extents(words.x0 - handle, words.y0, words.x1, words.y1)
                self.entries.append(_shares(self.fig, entry.padded(MARGIN, MARGIN / 2)))


def _belongs(ax: Axes, earlier: Axes) -> bool:
    """A colour bar goes with the panel before it, and a twin or an inset with the one that it covers."""
    return ax.get_label() == "<colorbar>" or ax.bbox.fully_overlaps(earlier.bbox.padded(-MARGIN))


def _band(ax: Axes) -> Bbox:
    """The strip of the figure that lies level with an axes."""
    return Bbox.from_extents(0, ax.bbox.y0, float("inf"), ax.bbox.y1)


def _borrowed_scale(ax: Axes, own: Bbox, parts: dict[Axes, Bbox]) -> list[Bbox]:
    """A panel that shares its neighbour's vertical scale needs a copy once they are apart."""
    if ax.get_yticklabels():
        return []
    for other, extent in parts.items():
        if (
            ax.get_shared_y_axes().joined(ax, other)
            and other.get_yticklabels()
            and other.bbox.y0 == ax.bbox.y0
        ):
            left, right = extent.x0 - MARGIN, other.bbox.x0 - 2 * MARGIN  # without the ticks: it has its own
            return [Bbox.from_extents(left, own.y0 - MARGIN, right, own.y1 + MARGIN)]
    return []


def _shares(fig: Figure, extent: Bbox) -> Box:
    inside = Bbox.intersection(extent, fig.bbox) or fig.bbox
    left, bottom, width, height = inside.transformed(fig.transFigure.inverted()).bounds
    return [round(float(share), 4) for share in (left, 1 - bottom - height, width, height)]
