"""Artists as small SVG pictures. A picture's ids come from its content, so any number can share a page."""

from __future__ import annotations

import io
import re
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha1
from urllib.parse import quote

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.collections import Collection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from .renderer import OWN, Renderer

PIXELS = 150  # to an inch, for what is too heavy to be drawn as shapes
MOST_SHAPES = 1500  # dots or cells in one artist; more are quicker as pixels
MOST_CORNERS = 20_000  # in one artist's lines, likewise
LARGEST = 200_000  # characters in a picture; past this, all that it plots becomes pixels
LARGEST_PNG = 40_000  # characters; a larger image is like a photograph, and loses little as WebP

# Light and dark change places, and each colour keeps its hue. White becomes JupyterLab's own dark grey.
DARK = "invert(0.93) hue-rotate(180deg) saturate(1.3)"

_NOTHING = Line2D([], [], visible=False)
_PLACE = re.compile(r'( [xy]="-?\d+\.\d\d)\d+')
_PNG = re.compile(r"data:image/png;base64,([^\"]+)")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")


def name_of(picture: str) -> str:
    """A short name that only an equal picture shares."""
    return sha1(picture.encode(errors="replace"), usedforsecurity=False).hexdigest()[:8]


def draw(fig: Figure, artists: Sequence[Artist]) -> str:
    """These artists of the figure, or `[fig]` for all of it, as an SVG of the figure's size."""
    plotted = [part for artist in artists for part in _plotted(artist)]
    with _as_pixels(artist for artist in plotted if _is_heavy(artist)):
        picture = _draw(fig, artists)
    if len(picture) > LARGEST:
        with _as_pixels(plotted):
            picture = min(picture, _draw(fig, artists), key=len)
    return picture


def stacked(fig_size: tuple[float, float], layers: Sequence[str], themed: bool = False) -> str:
    """One SVG from several, the last on top. If `themed`, it turns dark in a page that is dark."""
    body = "".join(layer[layer.index(">") + 1 : -len("</svg>")] for layer in layers if layer)
    if themed:
        body += f"<style>@media (prefers-color-scheme:dark){{:root{{filter:{DARK}}}}}</style>"
    start = next(layer for layer in layers if layer)
    width, height = fig_size
    return f'{start[: start.index(">")]} width="{width:g}" height="{height:g}">{body}</svg>'


def address(picture: str) -> str:
    """The picture as the `src` of an `<img>`, to be put in single quotes."""
    return "data:image/svg+xml," + quote(picture, safe=' "=/:;,()<>')


def _draw(fig: Figure, artists: Sequence[Artist]) -> str:
    (width, height), dpi, text = fig.get_size_inches(), fig.dpi, io.StringIO()
    settings = matplotlib.rcParams
    before = settings["svg.fonttype"], settings["svg.image_inline"]
    settings["svg.fonttype"], settings["svg.image_inline"] = "path", True  # so that it needs no other file
    try:
        vector = Renderer(fig, text, PIXELS)
        renderer = MixedModeRenderer(fig, width, height, PIXELS, vector)
        # The last line draws nothing, but ends any run of artists that are being turned into pixels.
        for artist in [*artists, _NOTHING]:
            artist.draw(renderer)  # type: ignore[arg-type]
        vector.finalize()
    finally:
        fig.dpi = dpi  # an artist that failed may have left that of the pixels
        settings["svg.fonttype"], settings["svg.image_inline"] = before
    return _wrapped(text.getvalue(), vector)


def _wrapped(document: str, renderer: Renderer) -> str:
    """What matplotlib wrote, made compact, in an `<svg>` that fills whatever holds it."""
    body = document[document.index(">", document.index("<svg")) + 1 :].rstrip()
    body = _PNG.sub(_smaller_image, _PLACE.sub(r"\1", re.sub(r"\n *", "", body)))
    body = body.replace("<pattern ", f'<pattern patternTransform="scale({renderer.point:g})" ')  # a hatch
    body = _NOT_XML.sub("", body.replace(OWN, f"_{name_of(body)}_"))
    if not body.endswith("</svg>"):  # nothing was drawn
        body = "</svg>"
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'viewBox="0 0 {renderer.width:g} {renderer.height:g}" stroke-linejoin="round">{body}'
    )


def _smaller_image(found: re.Match[str]) -> str:
    if len(found[1]) <= LARGEST_PNG:
        return found[0]
    image, buffer = Image.open(io.BytesIO(b64decode(found[1]))), io.BytesIO()
    image.save(buffer, "webp", quality=70, alpha_quality=50, method=0)
    if buffer.tell() > LARGEST / 2:  # mere noise, which half as many pixels a side show as well
        buffer = io.BytesIO()
        image.reduce(2).save(buffer, "webp", quality=60, alpha_quality=50, method=0)
    return min(found[0], "data:image/webp;base64," + b64encode(buffer.getvalue()).decode(), key=len)


def _plotted(artist: Artist) -> list[Artist]:
    """The lines, collections and patches that hold an artist's data."""
    if isinstance(artist, Figure):
        return [part for ax in artist.axes for part in (*ax.collections, *ax.lines, *ax.patches)]
    return [artist] if isinstance(artist, Line2D | Collection | Patch) else []


def _is_heavy(artist: Artist) -> bool:
    if isinstance(artist, Line2D):
        dotted = artist.get_marker() not in ("None", "none", "", " ") and artist.get_markevery() is None
        return dotted and np.size(artist.get_xdata()) > MOST_SHAPES  # a plain line is simplified instead
    if isinstance(artist, QuadMesh):
        return np.size(artist.get_coordinates()) / 2 > MOST_SHAPES
    if isinstance(artist, Collection):
        paths = artist.get_paths()
        shapes = max(len(paths), len(np.asarray(artist.get_offsets())))
        return shapes > MOST_SHAPES or sum(len(path) for path in paths) > MOST_CORNERS
    return False


@contextmanager
def _as_pixels(artists: Iterable[Artist]) -> Iterator[None]:
    changed = [artist for artist in artists if not artist.get_rasterized()]
    # Not `set_rasterized`, which warns of a contour set that it will have no effect, though it has.
    for artist in changed:
        artist._rasterized = True  # type: ignore[attr-defined]
    try:
        yield
    finally:
        for artist in changed:
            artist._rasterized = False  # type: ignore[attr-defined]
