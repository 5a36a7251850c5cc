"""Key-to-picture time of each live figure in JupyterLab, and how well a drag keeps up.

    python tests/benchmarks/latency.py [--round-trip MS] [01 08.2 ...]

Name lessons or single figures to time only those. --round-trip holds back all traffic, as a hub's network
would. The baseline, in the same browser, is `interact`: it builds the same figure afresh for each value.
A picture counts once the browser has painted it. The drag is in the plane, or else along the first slider.
"""

import argparse
import asyncio
import re
import shutil
import statistics
import sys
import tempfile
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

import nbformat

sys.path.insert(0, str(Path(__file__).parents[1] / "helpers"))
from lab import PANEL, chromium, open_notebook, serve

from uzawa_teach.course.launch import lessons

OUR_KEYS = ["ArrowRight"] * 2 + ["ArrowLeft"] * 5  # five of these seven stops are new
THEIR_KEYS = ["ArrowRight", "ArrowLeft", "ArrowLeft"]
DRAG = 1.5  # seconds
MOVES = 60  # of the pointer in a second, at most: a screen's rate

SETUP = """
import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure
from unittest.mock import Mock
%matplotlib inline

def _interact(shown, source):
    shown, variables = getattr(shown, "explorer", shown), dict(globals())
    row = shown.children[0].children
    name, first = next((name, control) for name, control in shown.controls.items() if control in row)
    twin = type(first)(**{key: getattr(first, key) for key in ("min", "max", "step", "value")})
    opening = shown.values

    def show(fig):
        fig.finish()
        fig.__class__ = Figure
        display(fig)

    def afresh(value):
        values = opening | {name: value}
        if hasattr(shown, "experiment"):
            own, drags = shown.fig, list(shown.drags)
            shown.fig = shown._figure(values["method"])
            shown._frame(**values)
            show(shown.fig)
            shown.fig, shown.drags = own, drags
        else:
            def once(fig, draw, **_):
                draw(**values)
                show(fig)
                return Mock()
            exec(source, variables | {"live": once, "slider": Mock(), "log_slider": Mock()})

    ipywidgets.interact(afresh, value=twin)
"""

# From now on, note when each key is pressed, and when each new picture in this cell has been painted.
WATCH = """cell => {
    window.watching?.abort();
    const {signal} = window.watching = new AbortController();
    let due = false;
    const changed = () => due ||= requestAnimationFrame(() => {
        due = false;
        const afterPaint = new MessageChannel();
        afterPaint.port1.onmessage = () => window.painted.push(performance.now());
        afterPaint.port2.postMessage(null);
    });
    const observer = new MutationObserver(changed), screen = cell.querySelector('.uzawa-screen');
    if (screen) observer.observe(screen.shadowRoot, {subtree: true, childList: true});
    signal.onabort = () => observer.disconnect();
    cell.addEventListener('load', changed, {capture: true, signal});
    window.addEventListener('keydown', event => window.pressed = event.timeStamp, {capture: true, signal});
    window.painted = [];
}"""
# Count the settings that the figure's controls pass through. Two that move together make one.
COUNT = """cell => {
    const player = [...window.uzawaPlayers].find(player => cell.contains(player.el));
    let last = String(player.setting);
    window.reached = 0;
    window.addEventListener('pointermove', () => setTimeout(() => {
        window.reached += last !== (last = String(player.setting));
    }), {signal: window.watching.signal});
}"""
# Milliseconds until the picture is that of the controls' setting.
LAG = """async cell => {
    const began = performance.now(), screen = cell.querySelector('.uzawa-screen');
    while (screen.hasAttribute('aria-busy')) await new Promise(go => setTimeout(go, 2));
    return performance.now() - began;
}"""
DELAY = """async () => {
    for (let k = 0; k < 100 && !window.painted.length; k++) await new Promise(go => setTimeout(go, 60));
    return window.painted.length ? window.painted.splice(0)[0] - window.pressed : null;
}"""


def delayed(address, round_trip):
    """The address of a relay on loopback that passes everything on, each way, half a round trip late."""
    loop, port = asyncio.new_event_loop(), urlsplit(address).port

    async def forward(reader, writer):
        try:
            while data := await reader.read(2**16):
                loop.call_later(round_trip / 2000, writer.write, data)
        except ConnectionError:
            pass
        loop.call_later(round_trip / 2000, writer.close)

    async def connect(from_browser, to_browser):
        from_server, to_server = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(forward(from_browser, to_server), forward(from_server, to_browser))

    threading.Thread(target=loop.run_forever, daemon=True).start()
    relay = asyncio.run_coroutine_threadsafe(asyncio.start_server(connect, "127.0.0.1", 0), loop).result()
    return address.replace(f":{port}/", f":{relay.sockets[0].getsockname()[1]}/")


def with_baselines(path, wanted):
    """The lesson with `interact` after each wanted figure, and each one's name and cell number."""
    notebook, code = nbformat.read(path, 4), nbformat.v4.new_code_cell
    cells, figures, count = [code(SETUP)], {}, 0
    for cell in notebook.cells:
        cells.append(cell)
        call = re.search(r"^(live|explore|problem_form)\(", cell.source, re.MULTILINE)
        if cell.cell_type == "code" and call:
            count += 1
            number = f"{path.stem[:2]}.{count}"
            if not wanted or {number, path.stem[:2]} & wanted:
                figures[f"{number} {call[1]}"] = len(cells) - 1
                cells.append(code(f"_interact(Out[max(Out)], {cell.source!r})"))
    notebook.cells = cells[: max(figures.values(), default=0) + 2]
    return notebook, figures


def press(page, cell, keys, round_trip):
    """The median delay in milliseconds, at about four keys a second."""
    handle, delays = cell.locator(".noUi-handle").first, []
    handle.evaluate("handle => handle.scrollIntoView({block: 'start'})")
    now, low, high = (handle.get_attribute(f"aria-value{name}") for name in ("now", "min", "max"))
    if now in (low, high):  # go inwards first, so that every press moves the slider
        turned = {"ArrowLeft": "ArrowRight", "ArrowRight": "ArrowLeft"}
        keys = [turned[key] if now == low else key for key in reversed(keys)]
    handle.focus()
    page.wait_for_timeout(700 + 2 * round_trip)
    cell.evaluate(WATCH)
    for key in keys:
        page.evaluate("window.painted = []")
        page.keyboard.press(key)
        delays.append(page.evaluate(DELAY))
        page.wait_for_timeout(150)
    return statistics.median([delay for delay in delays if delay] or [float("nan")])


def drag(page, cell):
    """Pictures and new settings in a second, and the wait for the last picture once the pointer rests."""
    in_plane = cell.locator(".grip").count() > 0
    area = cell.locator(".grip" if in_plane else ".noUi-base").first.bounding_box()

    def move(share):
        down = share if in_plane else 0.5
        page.mouse.move(area["x"] + share * area["width"], area["y"] + down * area["height"])

    if in_plane:
        move(0.1)
    else:
        cell.locator(".noUi-handle").first.hover()
    page.mouse.down()
    cell.evaluate(WATCH)
    cell.evaluate(COUNT)
    began, moves = time.monotonic(), 0
    while time.monotonic() - began < DRAG:
        move(0.1 + 0.8 * (time.monotonic() - began) / DRAG)
        moves += 1
        time.sleep(max(0, began + moves / MOVES - time.monotonic()))
    lag = cell.evaluate(LAG)
    pictures, settings = page.evaluate("[window.painted.length, window.reached]")
    page.mouse.up()
    return pictures / DRAG, settings / DRAG, lag


def main(wanted, round_trip):
    print("figure                ours, ms  interact   ratio  pictures/s  settings/s  lag, ms")
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as direct,
        chromium(shutil.which("chromium")) as browser,
    ):
        address = delayed(direct, round_trip) if round_trip else direct
        for path in lessons():
            notebook, figures = with_baselines(path, wanted)
            if not figures:
                continue
            nbformat.write(notebook, Path(folder, path.name))
            page = open_notebook(browser, address, path.name)
            cells = page.locator(".jp-Notebook .jp-Cell")
            cells.last.locator(".jp-RenderedImage img").wait_for(state="attached", timeout=120_000)
            for name, place in figures.items():
                slow = press(page, cells.nth(place + 1), THEIR_KEYS, round_trip)
                fast = press(page, cells.nth(place), OUR_KEYS, round_trip)
                pictures, settings, lag = drag(page, cells.nth(place))
                row = f"{name:20}{fast:10.0f}{slow:10.0f}{slow / fast:8.1f}"
                print(f"{row}{pictures:12.0f}{settings:12.0f}{lag:9.0f}", flush=True)
            page.evaluate(f"{PANEL}.sessionContext.shutdown()")
            page.close()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("figures", nargs="*")
    parser.add_argument("--round-trip", type=int, default=0, metavar="MS")
    options = parser.parse_args()
    main(set(options.figures), options.round_trip)
