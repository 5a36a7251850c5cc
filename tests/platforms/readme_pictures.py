"""Record the README's animation and its page of lessons, in a real JupyterLab.

python tests/platforms/readme_pictures.py
"""

import io
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1] / "helpers"))
from lab import PANEL, chromium, open_notebook, serve

from uzawa_teach.course.launch import lessons

DOCS = Path(__file__).parents[2] / "docs"
SHOWN = [(2, 1), (5, 0), (8, 4), (12, 3)]  # a lesson, and which of its live figures, counted from 0
TILE = (870, 540)  # pixels for each of those


def figure_in(page, number):
    """The output that holds a live figure, once the kernel has run the whole lesson."""
    page.wait_for_function(
        f"{PANEL}.content.widgets.every(cell => !cell.node.innerText.includes('[*]'))", timeout=300_000
    )
    figure = page.locator(".jp-OutputArea-output", has=page.locator(".uzawa-screen")).nth(number)
    figure.scroll_into_view_if_needed()
    return figure


def picture(page, figure):
    page.wait_for_timeout(100)
    page.wait_for_function("!document.querySelector('.uzawa-waiting')")
    return Image.open(io.BytesIO(figure.screenshot())).convert("RGB")


def animation(page):
    """ρ rises until the spiral opens and falls back. Then the start is dragged round the plane."""
    figure, frames = figure_in(page, 0), []
    figure.locator(".noUi-handle").first.focus()
    for key in ["ArrowRight"] * 12 + ["ArrowLeft"] * 12:
        frames.append(picture(page, figure))
        for _ in range(4):
            page.keyboard.press(key)
    plane = figure.locator(".grip").first.bounding_box()
    for k, angle in enumerate(np.linspace(0.75, -0.75, 16) * np.pi):
        across, down = 0.45 + 0.35 * np.cos(angle), 0.5 + 0.35 * np.sin(angle)
        page.mouse.move(plane["x"] + across * plane["width"], plane["y"] + down * plane["height"])
        if k == 0:
            page.mouse.down()
        frames.append(picture(page, figure))
    page.mouse.up()
    frames = [frame.crop((0, 0, *frames[0].size)).quantize(64) for frame in frames]
    frames[0].save(DOCS / "explorer.gif", save_all=True, append_images=frames[1:], duration=220, loop=0)


def main():
    sheet = Image.new("RGB", (2 * TILE[0], 2 * TILE[1]), "white")
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as address,
        chromium(shutil.which("chromium")) as browser,
    ):
        animation(open_notebook(browser, address, lessons()[0].name, height=900))
        for k, (lesson, number) in enumerate(SHOWN):
            page = open_notebook(browser, address, lessons()[lesson - 1].name, height=900)
            figure = figure_in(page, number)
            if lesson == 12:  # it opens at step 0, before the fluid has begun to turn
                figure.locator(".noUi-handle").first.focus()
                for _ in range(3):
                    page.keyboard.press("ArrowRight")
            sheet.paste(picture(page, figure), (k % 2 * TILE[0], k // 2 * TILE[1]))
            page.close()
    sheet.save(DOCS / "lessons.png", optimize=True)


if __name__ == "__main__":
    main()
