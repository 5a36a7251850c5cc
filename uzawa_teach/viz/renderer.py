"""matplotlib's SVG renderer, tuned for pictures that are drawn by the hundred."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal, TextIO

import numpy as np
from matplotlib._path import convert_to_string  # type: ignore[attr-defined]
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import TextToPath
from matplotlib.transforms import Affine2D, Transform
from matplotlib.typing import ColorType

POINTS = 72  # to an inch
OWN = "\0"  # stands for the picture's name in its ids, until the picture is finished
EM = 250  # letters are outlined in whole numbers, with this many to the size of the type

_TYPESETTER = TextToPath()  # one for all frames, since it remembers the formulas that it has set
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_COMMANDS = [b"M", b"L", b"Q", b"C", b"z"]

IsMath = bool | Literal["TeX"]


class Renderer(RendererSVG):
    """Writes few elements and few digits, and no groups or random ids.

    Its unit is the figure's pixel. For matplotlib's own, the point, the figure would have to change its dpi
    and work out every transform again, twice for each frame.
    """

    def __init__(self, fig: Figure, output: TextIO, image_dpi: float) -> None:
        self.point, self.count = fig.dpi / POINTS, 0
        width, height = fig.bbox.size
        super().__init__(width, height, output, image_dpi=image_dpi / self.point, metadata=_NO_METADATA)
        self._flip = np.array([[1, 0, 0], [0, -1, height], [0, 0, 1]])

    def points_to_pixels(self, points: float) -> float:  # type: ignore[override]
        return points * self.point

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: IsMath
    ) -> tuple[float, float, float]:
        width, height, descent = _measure(s, prop.copy(), ismath)
        return width * self.point, height * self.point, descent * self.point

    def draw_markers(
        self,
        gc: GraphicsContextBase,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: ColorType | None = None,
    ) -> None:
        """As markers on one invisible line: a browser takes far longer over an element for each dot."""
        points = trans.transform(np.asarray(path.vertices)) * [1, -1] + [0, self.height]
        reach = np.array([self.width, self.height])
        points = points[(np.abs(points - reach / 2) < reach).all(axis=1)].round(1)  # which drops nan too
        if not len(points):
            return
        style = self._get_style_dict(gc, rgbFace)
        if not any("opacity" in name for name in style):  # a path that has arrived piles dots on one spot
            points = points[np.diff(points, axis=0, prepend=np.inf).any(axis=1)]
        name, shape = self._make_id("m", None), Affine2D(marker_trans.get_matrix()).scale(1, -1)
        self.writer.start("marker", id=name, markerUnits="userSpaceOnUse", overflow="visible")
        self.writer.element("path", d=self._convert_path(marker_path, shape, simplify=False), attrib=style)
        self.writer.end("marker")
        # The last point is there twice, so that even a single dot begins a line.
        line = " ".join(f"{x} {y}" for x, y in [*points.tolist(), points[-1].tolist()])
        marks = {"marker-start": f"url(#{name})", "marker-mid": f"url(#{name})"}
        clip = self._get_clip_attrs(gc)  # type: ignore[attr-defined]
        self.writer.element("path", d=f"M{line}", fill="none", attrib=marks | clip)

    def _draw_text_as_path(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: IsMath,
        mtext: Text | None = None,
    ) -> None:
        """One outline for the whole text, which is set only the first time."""
        size = self.points_to_pixels(prop.get_size_in_points()) / EM
        turn = f"rotate({-angle:g})" if angle else ""
        place = f"translate({x:.2f} {y:.2f}){turn}scale({size:.4g})"
        look = {"fill": to_hex(gc.get_rgb())}
        alpha = gc.get_alpha() if gc.get_forced_alpha() else gc.get_rgb()[3]
        if alpha != 1:
            look["fill-opacity"] = f"{alpha:g}"
        self.writer.comment(s)
        self.writer.element("path", transform=place, d=_outline(s, prop.copy(), ismath), attrib=look)

    def _get_style_dict(self, gc: GraphicsContextBase, rgbFace: ColorType | None) -> dict[str, str]:
        style: dict[str, str] = super()._get_style_dict(gc, rgbFace)  # type: ignore[misc]
        if "stroke" in style:
            style.setdefault("stroke-width", "1")
        for name in ("stroke-width", "stroke-dasharray", "stroke-dashoffset"):
            if style.get(name):
                style[name] = ",".join(f"{float(size) * self.point:.3g}" for size in style[name].split(","))
        return style

    def _convert_path(
        self,
        path: Path,
        transform: Transform | None = None,
        clip: bool | None = None,
        simplify: bool | None = None,
        sketch: object = None,
    ) -> str:
        digits = 2 if clip is None else 1  # a marker is small; for all else a tenth of a pixel is enough
        window = (0.0, 0.0, self.width, self.height) if clip else None
        text: bytes = convert_to_string(path, transform, window, simplify, sketch, digits, _COMMANDS, False)
        return text.replace(b" \n", b"").decode()

    def _make_flip_transform(self, transform: Transform) -> Transform:
        return Affine2D(self._flip @ transform.get_matrix())

    def _make_id(self, type: str, content: object) -> str:
        self.count += 1
        return f"{type}{OWN}{self.count}"

    def _write_default_style(self) -> None:
        """This style would apply to the whole page. `svg.draw` gives it to the picture alone."""

    def open_group(self, s: str, gid: str | None = None) -> None:
        pass

    def close_group(self, s: str) -> None:
        pass

    def option_scale_image(self) -> bool:
        return False  # so that an image of a million cells is cut down to the pixels that it covers


@lru_cache(maxsize=1024)
def _measure(text: str, font: FontProperties, ismath: IsMath) -> tuple[float, float, float]:
    return _TYPESETTER.get_text_width_height_descent(text, font, ismath)


@lru_cache(maxsize=1024)
def _outline(text: str, font: FontProperties, ismath: IsMath) -> str:
    """The letters as an SVG path. Each corner is given from the one before, which takes fewer digits."""
    corners, codes = _TYPESETTER.get_text_path(font, text, ismath)
    if not len(corners):
        return ""
    corners = (np.array(corners) * [1, -1] * EM / _TYPESETTER.FONT_SCALE).round().astype(int).tolist()
    commands, pen, first, k = [], [0, 0], [0, 0], 0
    while k < len(codes):
        code, count = codes[k], Path.NUM_VERTICES_FOR_CODE[codes[k]]
        if code == Path.CLOSEPOLY:
            commands.append("z")
            pen = first
        else:
            moves = " ".join(f"{x - pen[0]} {y - pen[1]}" for x, y in corners[k : k + count])
            commands.append(" mlqc"[code] + moves.replace(" -", "-"))
            pen = corners[k + count - 1]
            first = pen if code == Path.MOVETO else first
        k += count
    return "".join(commands)
