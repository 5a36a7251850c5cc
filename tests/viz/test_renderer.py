"""Our SVG, as a browser paints it, against the PNG that matplotlib makes of the same figure."""

import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from scipy.ndimage import gaussian_filter

from uzawa_teach.viz import steps, svg

X = np.linspace(0.1, 0.9, 9)
DRAWINGS = {
    "dashes": lambda ax: ax.plot([0.1, 0.9], [0.2, 0.7], "k--", linewidth=6),
    "one marker": lambda ax: ax.plot(0.5, 0.5, "*", markersize=40, markerfacecolor="w", markeredgewidth=3),
    "clear markers": lambda ax: ax.plot([0.3, 0.3, 0.3, np.nan, 0.7], [0.5] * 5, "ks", ms=20, alpha=0.3),
    "cut markers": lambda ax: ax.plot([0, 1], [0.5, 0.5], "ko", markersize=40),
    "steps": lambda ax: steps(ax, X, X**2, color="k", markersize=10),
    "scatter": lambda ax: ax.scatter(X, X, s=200, c="k"),
    "turned text": lambda ax: ax.text(0.2, 0.1, "Pb 80%", fontsize=30, rotation=30),
    "formula": lambda ax: ax.text(0.5, 0.5, r"$\frac{\rho^2}{8}$", fontsize=40, ha="center", va="center"),
    "image": lambda ax: ax.imshow(np.eye(3), extent=(0.2, 0.6, 0.3, 0.9), aspect="auto", cmap="Greys"),
    "pixels": lambda ax: ax.fill([0.2, 0.7, 0.4], [0.2, 0.3, 0.8], "k", rasterized=True),
}


def ink(image, blur):
    """How dark each pixel is, blurred, since the two place an edge a pixel apart."""
    return gaussian_filter(1 - np.asarray(image.convert("L")) / 255, blur)


@pytest.mark.parametrize("dpi", [72, 200])
@pytest.mark.parametrize("name", DRAWINGS)
def test_a_browser_paints_what_matplotlib_would(browser, name, dpi):
    fig = Figure(figsize=(3, 2), dpi=dpi)
    canvas, ax = FigureCanvasAgg(fig), fig.add_subplot(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    DRAWINGS[name](ax)
    canvas.draw()
    expected = ink(Image.fromarray(np.array(canvas.buffer_rgba())), dpi / 24)
    picture = svg.stacked(fig.bbox.size, [svg.draw(fig, [fig])])
    with browser.new_page(viewport={"width": 3 * dpi, "height": 2 * dpi}) as page:
        page.set_content(f'<body style="margin:0;line-height:0">{picture}')
        painted = ink(Image.open(io.BytesIO(page.screenshot())), dpi / 24)
    assert abs(painted - expected).sum() < 0.25 * expected.sum()
    assert painted.sum() == pytest.approx(expected.sum(), rel=0.1)
