"""Our SVG, as a browser paints it, against matplotlib's own SVG of the same figure."""

import io

import numpy as np
import pytest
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
    "hatch": lambda ax: ax.fill([0.1, 0.9, 0.5], [0.1, 0.2, 0.9], facecolor="none", hatch="//"),
    "steps": lambda ax: steps(ax, X, X**2, color="k", markersize=10),
    "scatter": lambda ax: ax.scatter(X, X, s=200, c="k"),
    "turned text": lambda ax: ax.text(0.2, 0.1, "Pb 80%", fontsize=30, rotation=30),
    "formula": lambda ax: ax.text(0.5, 0.5, r"$\frac{\rho^2}{8}$", fontsize=40, ha="center", va="center"),
    "image": lambda ax: ax.imshow(np.eye(3), extent=(0.2, 0.6, 0.3, 0.9), aspect="auto", cmap="Greys"),
    "pixels": lambda ax: ax.fill([0.2, 0.7, 0.4], [0.2, 0.3, 0.8], "k", rasterized=True),
}


def ink(page, picture):
    """How dark each pixel is, a little blurred, since we round places to a tenth of a pixel."""
    page.set_content(
        f"<style>svg {{ position: fixed; inset: 0; width: 100%; height: 100% }}</style>{picture}"
    )
    return gaussian_filter(1 - np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("L")) / 255, 2)


@pytest.mark.parametrize("dpi", [72, 200])
@pytest.mark.parametrize("name", DRAWINGS)
def test_a_browser_paints_what_it_would_for_matplotlib(browser, name, dpi):
    fig, theirs = Figure(figsize=(3, 2), dpi=dpi), io.StringIO()
    ax = fig.add_subplot(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    DRAWINGS[name](ax)
    ours = svg.draw(fig, [fig])
    fig.savefig(theirs, format="svg", dpi=svg.PIXELS)
    with browser.new_page(viewport={"width": 450, "height": 300}) as page:
        painted, expected = ink(page, ours), ink(page, theirs.getvalue().split('.dtd">')[1])
    assert abs(painted - expected).sum() < 0.05 * expected.sum()
