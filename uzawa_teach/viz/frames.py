"""A figure that redraws quickly: the axes are rendered once, and only what moves is drawn again."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from . import legend, svg
from .canvas import FIXED, Picture, has_background

LEGEND_ROW = 0.17  # inches kept free for a legend that the first frame does not have
LIFTED = Text.zorder  # of matplotlib's own depths for what is plotted, this is the highest
MOST_LEGENDS = 48  # kept ready, since a legend takes longer to draw than all else in a frame

Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Frame:
    """One picture, as SVG layers of one `size` in pixels. Many frames share a background and a legend."""

    background: str
    legend: str
    moving: str
    size: tuple[float, float]

    @property
    def layers(self) -> tuple[str, str, str]:
        return self.background, self.legend, self.moving

    @property
    def svg(self) -> str:
        """The whole picture."""
        return svg.stacked(self.size, self.layers)


class Frames:
    """Renders a figure again and again. Whatever is added to it after this point lasts for one frame.

    For each frame: `wipe`, plot on the figure, and `render`.
    """

    def __init__(self, fig: Figure) -> None:
        self.fig = fig
        FigureCanvasAgg(fig)  # which measures text
        self.kept = {*fig.axes, *_contents(fig)}
        self.altered: set[Artist] = set()  # kept, but changed by a frame, and so drawn with each
        self._texts = {label: label.get_text() for label in _labels(fig)}
        self._with_background = {ax for ax in fig.axes if has_background(ax)}
        self._without_room: list[Text] = []  # titles and labels that were empty when the axes were placed
        self._scene: list[object] = []
        self._background, self._laid_out = "", False
        self._legend: Legend | None = None
        self._legends: dict[Hashable, tuple[Legend, str]] = {}
        self._legend_rows: int | None = None

    def moving(self) -> list[Artist]:
        """What the last frame added."""
        return [
            artist
            for artist in _contents(self.fig)
            if artist not in self.kept and artist.get_gid() != FIXED and artist is not self._legend
        ]

    def wipe(self) -> None:
        for ax in reversed(self._added_axes()):
            getattr(ax, "_colorbar", ax).remove()  # a colourbar gives back the room that it took
        for artist in self.moving():
            if artist.figure is not None:  # contours take their labels with them
                artist.remove()
        for ax in self.fig.axes:
            ax.containers[:] = [group for group in ax.containers if self.kept & {*group.get_children()}]
            ax.set_prop_cycle(None)
        for label in _labels(self.fig):
            label.set_text(self._texts.get(label, ""))

    def render(self) -> Frame:
        fig = self.fig
        self._keep_what_panels_fixed()
        self._show_legend(None)
        if isinstance(fig, Picture):
            fig.even_titles()
        moving = self.moving()
        if self._laid_out:
            self.altered |= {artist for artist in _contents(fig) if artist in self.kept and artist.stale}
        moving += [a for a in _contents(fig) if a in self.altered or (a not in moving and _is_lifted(a))]
        moving += [label for label in _labels(fig) if label.get_text() != self._texts.get(label, "")]
        if self._added_axes():  # they take room from the others, so nothing can be kept
            moving, self._scene = [], []
        listed = self._legend_entries(moving)
        if not self._laid_out:
            self._lay_out(listed)

        still = [artist for artist in (*_contents(fig), *_labels(fig)) if artist not in moving]
        scene = [*map(_view, fig.axes), *(a for a in still if not isinstance(a, Text) or a.get_text())]
        if scene != self._scene:
            with _hidden(moving):
                self._background = svg.draw(fig, [fig])
            self._scene = scene
        for artist in moving:
            if hasattr(artist, "do_3d_projection") and artist.get_visible():
                artist.do_3d_projection()
        with _in_sight([label for label in self._without_room if label in moving]):
            layers = self._legend_layer(listed), svg.draw(fig, sorted(moving, key=self._depth))
        for artist in (*still, *moving):
            artist.stale = False
        width, height = (round(float(side), 2) for side in fig.bbox.size)
        return Frame(self._background, *layers, (width, height))

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Frames rendered in this block leave no trace: afterwards the figure holds what it held before."""
        fig, moving, shown = self.fig, set(self.moving()), self._legend
        self._show_legend(None)
        lists: list[list] = [fig.texts, fig.legends, fig.artists, fig.lines, fig.patches, fig.images]
        for ax in fig.axes:
            lists += [ax._children, ax.child_axes, ax.containers]  # type: ignore[attr-defined]
        saved = [list(items) for items in lists]
        axes = [(ax, ax.legend_, ax.get_xlim(), ax.get_ylim()) for ax in fig.axes]
        texts = {label: label.get_text() for label in _labels(fig)}
        # Taken off the lists and not removed, since a removed artist forgets its axes.
        for items in lists:
            items[:] = [item for item in items if isinstance(item, tuple) or item not in moving]
        for ax in fig.axes:
            if ax.legend_ in moving:
                ax.legend_ = None
        try:
            yield
        finally:
            self.wipe()
            self._show_legend(None)
            for items, before in zip(lists, saved, strict=True):
                items[:] = before
            for ax, own_legend, xlim, ylim in axes:
                ax.legend_ = own_legend
                if (xlim, ylim) != (ax.get_xlim(), ax.get_ylim()):
                    ax.set(xlim=xlim, ylim=ylim)
            for label, text in texts.items():
                label.set_text(text)
            self._show_legend(shown)

    @property
    def repeatable(self) -> bool:
        """Whether `aside` can undo a frame: not if frames change what was there, or add axes."""
        return not self.altered and not self._added_axes() and self.kept.issubset(self._all())

    def _all(self) -> list[Artist]:
        return [*self.fig.axes, *_contents(self.fig)]

    def _added_axes(self) -> list[Axes]:
        return [ax for ax in self.fig.axes if ax not in self.kept]

    def _keep_what_panels_fixed(self) -> None:
        """A panel's first call gives its axes a background, whose title and labels stay too."""
        for ax in self.fig.axes:
            if ax not in self._with_background and has_background(ax):
                self._with_background.add(ax)
                self.kept.add(ax)
                self._texts |= {label: label.get_text() for label in _axes_labels(ax)}

    def _depth(self, artist: Artist) -> tuple[int, float]:
        """matplotlib's order: axes by axes, then what belongs to the figure."""
        axes = self.fig.axes
        return axes.index(artist.axes) if artist.axes in axes else len(axes), artist.get_zorder()

    def _lay_out(self, listed: dict[str, Artist]) -> None:
        """Axes that stand still are quicker, and let the eye compare one frame with the next."""
        fig, engine = self.fig, self.fig.get_layout_engine()
        measured = None
        if isinstance(fig, Picture):
            if listed:
                measured, self._legend_rows = legend.add(fig, listed)
            elif isinstance(engine, ConstrainedLayoutEngine):
                strip, self._legend_rows = LEGEND_ROW / fig.get_figheight(), 1
                engine.set(rect=(0, strip, 1, 1 - strip))
        fig.draw_without_rendering()
        for ax in fig.axes:
            ax.set_autoscale_on(False)
        if self._added_axes():
            self._legend = measured
            return
        if measured:
            measured.remove()
        fig.set_layout_engine("none")
        self._laid_out = True
        self._without_room = [label for label in _labels(fig) if not label.get_text()]

    def _legend_entries(self, moving: list[Artist]) -> dict[str, Artist]:
        """What the legend under the figure lists. A figure with a legend of its own gets none."""
        fig = self.fig
        if not isinstance(fig, Picture) or fig.legends or any(ax.get_legend() for ax in fig.axes):
            return {}
        return legend.entries(fig, set(moving))

    def _legend_layer(self, listed: dict[str, Artist]) -> str:
        if not listed or self._legend:  # the second: it is in the background already
            return ""
        look = legend.look(listed)
        if look not in self._legends:
            if len(self._legends) >= MOST_LEGENDS:
                del self._legends[next(iter(self._legends))]
            made, _ = legend.add(self.fig, listed, self._legend_rows)
            self._legends[look] = made, svg.draw(self.fig, [made])
            self.fig.legends.remove(made)
        made, layer = self._legends[look]
        self._show_legend(made)
        return layer

    def _show_legend(self, shown: Legend | None) -> None:
        """Keep the figure itself true to the frame, for whoever saves it."""
        if self._legend in self.fig.legends:
            self.fig.legends.remove(self._legend)
        self._legend = shown
        if shown:
            self.fig.legends.append(shown)


def box(ax: Axes) -> Box:
    """Left, top, width and height, as shares of the figure."""
    left, bottom, width, height = map(float, ax.get_position().bounds)
    return round(left, 5), round(1 - bottom - height, 5), round(width, 5), round(height, 5)


def _contents(fig: Figure) -> list[Artist]:
    """Everything that was plotted or written, apart from titles and axis labels."""
    found: list[Artist] = []
    for ax in fig.axes:
        found += [*ax._children, *ax.child_axes]  # type: ignore[attr-defined]
        if ax.legend_:
            found.append(ax.legend_)
    titles = _figure_labels(fig)
    found += [text for text in fig.texts if text not in titles]
    return [*found, *fig.artists, *fig.lines, *fig.patches, *fig.images, *fig.legends]


def _is_lifted(artist: Artist) -> bool:
    """Whether a mark, such as the start, was put above all else. In the background a path would cover it."""
    return isinstance(artist, Line2D) and artist.get_zorder() > LIFTED and np.size(artist.get_xdata()) > 0


def _labels(fig: Figure) -> list[Text]:
    return [*_figure_labels(fig), *(label for ax in fig.axes for label in _axes_labels(ax))]


def _figure_labels(fig: Figure) -> list[Text]:
    found = [getattr(fig, name, None) for name in ("_suptitle", "_supxlabel", "_supylabel")]
    return [label for label in found if label]


def _axes_labels(ax: Axes) -> list[Text]:
    titles = [getattr(ax, name) for name in ("title", "_left_title", "_right_title")]
    return [*titles, ax.xaxis.label, ax.yaxis.label]


def _view(ax: Axes) -> list[object]:
    """All about an axes that calls for a new background when it changes."""
    view: list[object] = [ax.get_xlim(), ax.get_ylim(), ax.get_aspect(), ax.get_facecolor(), ax.axison]
    for axis in (ax.xaxis, ax.yaxis):
        view += [axis.get_scale(), axis.get_major_locator(), axis.get_major_formatter()]
    if hasattr(ax, "get_zlim"):
        view += [ax.get_zlim(), ax.get_zlabel(), ax.elev, ax.azim, ax.roll]  # type: ignore[attr-defined]
    return view


@contextmanager
def _in_sight(labels: list[Text]) -> Iterator[None]:
    """Push labels that stick out of the figure back in, since the axes must not make way."""
    transforms = [label.get_transform() for label in labels]
    for label, transform in zip(labels, transforms, strict=True):
        fig, extent = label.figure, label.get_window_extent()
        assert fig is not None
        across = max(0, -extent.x0) - max(0, extent.x1 - fig.bbox.width)
        up = max(0, -extent.y0) - max(0, extent.y1 - fig.bbox.height)
        label.set_transform(
            transform + ScaledTranslation(across / fig.dpi, up / fig.dpi, fig.dpi_scale_trans)
        )
    try:
        yield
    finally:
        for label, transform in zip(labels, transforms, strict=True):
            label.set_transform(transform)


@contextmanager
def _hidden(artists: list[Artist]) -> Iterator[None]:
    """Text is made clear and not hidden, so that matplotlib still works out where a label belongs."""
    labels = {a: a.get_alpha() for a in artists if isinstance(a, Text) and a in _labels(a.figure)}  # type: ignore[arg-type]
    others = [artist for artist in artists if artist not in labels and artist.get_visible()]
    for label in labels:
        label.set_alpha(0)
    for artist in others:
        artist.set_visible(False)
    try:
        yield
    finally:
        for label, alpha in labels.items():
            label.set_alpha(alpha)
        for artist in others:
            artist.set_visible(True)
