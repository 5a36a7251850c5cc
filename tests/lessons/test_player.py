"""A live figure in a real JupyterLab: keys, drags, a restart, and the notebook opened again."""

import re

import nbformat
import pytest
from lab import PANEL, open_notebook, serve
from playwright.sync_api import expect

FIGURE = """
from uzawa_teach.viz import Zone, figure, live, log_slider, slider
fig, ax = figure()
ax.set(xlim=(0, 4), ylim=(0, 2))
def draw(rho, x, y):
    ax.plot(x, y, "o", markersize=30 * rho)
    return f"<{rho:g}> at {x:g}, {y:g}"
rho = log_slider("ρ", 0.1, 1, 0.5, zones=[Zone("safe", 0.53, "low"), Zone("fails", 9, "high")])
shown = live(fig, draw, rho=rho, x=slider("x", 0, 4, 1.0, 0.5), y=slider("y", 0, 2, 1.0, 0.5))
shown.drag(ax, "x", "y")
"""
RUN_AGAIN = "Run this cell to move the picture."
KERNEL = f"{PANEL}.sessionContext.session.kernel"
WAIT = 60_000


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("player")
    with serve(folder) as address:
        yield folder, address


@pytest.fixture
def page(browser, lab, request):
    folder, address = lab
    name = f"{request.node.name[:30]}.ipynb"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(FIGURE)], metadata=kernel), folder / name
    )
    opened = open_notebook(browser, address, name, height=900)
    yield opened
    opened.close()


def says(page, words):
    expect(page.locator(".jp-OutputArea").get_by_role("status")).to_have_text(words, timeout=WAIT)


def python(page, code):
    """What the code prints in the notebook's kernel."""
    script = f"""async code => {{
        let text = "";
        const request = {KERNEL}.requestExecute({{code}});
        request.onIOPub = message => text += message.content.text ?? "";
        await request.done;
        return text.trim();
    }}"""
    return page.evaluate(script, code)


def test_keys_drags_typing_and_python_all_move_the_figure(page):
    grip = page.locator(".grip").bounding_box()
    page.mouse.move(grip["x"] + 5, grip["y"] + 5)
    page.mouse.down()
    page.mouse.move(grip["x"] + 0.75 * grip["width"], grip["y"] + 0.25 * grip["height"], steps=5)
    says(page, "<0.5> at 3, 1.5")  # while the button is still down
    page.mouse.up()
    readouts = page.locator(".widget-readout")
    expect(readouts).to_have_text(["0.5", "3", "1.5"])
    code = "import time\nfor _ in range(100):\n if shown.words.endswith('3, 1.5'): break\n time.sleep(0.1)"
    assert python(page, f"{code}\nprint(shown.words)") == "<0.5> at 3, 1.5"

    python(page, "rho.value = 0.123")
    says(page, "<0.123> at 3, 1.5")
    expect(readouts.first).to_have_text("0.123")
    readouts.first.click()
    readouts.first.fill("0.5")
    page.keyboard.press("Enter")
    says(page, "<0.5> at 3, 1.5")

    # With all its stops in hand the player falls silent, and needs the kernel no more.
    page.locator(".noUi-handle").first.focus()
    page.wait_for_function(
        "[...uzawaPlayers].every(p => p.reel.frames.size >= 59 && !p.requests.size)", timeout=WAIT
    )
    page.evaluate("() => { WebSocket.prototype.send = () => {} }")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    says(page, "<0.54> at 3, 1.5")
    expect(page.get_by_text("▸ high", exact=True)).to_be_visible()
    expect(page.locator(".uzawa-screen")).not_to_have_attribute("aria-busy", "true")


def test_a_finger_drags_the_point_and_does_not_scroll_the_page(page):
    grip, screen = page.locator(".grip").bounding_box(), page.context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    for kind, down in [("touchStart", 0.9), ("touchMove", 0.6), ("touchMove", 0.25)]:
        finger = {"x": grip["x"] + 0.5 * grip["width"], "y": grip["y"] + down * grip["height"]}
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    says(page, "<0.5> at 2, 1.5")
    assert page.locator(".grip").bounding_box() == grip


def test_a_restart_and_a_reopening_both_say_to_run_the_cell(page):
    notice, saved = page.locator(".uzawa-notice"), page.locator(".uzawa-saved")
    expect(notice).to_be_hidden()
    expect(saved).to_be_hidden()
    page.evaluate(f"{PANEL}.context.save()")
    page.evaluate(f"{PANEL}.sessionContext.restartKernel()")
    expect(notice).to_have_text(RUN_AGAIN, timeout=WAIT)

    page.reload()
    error = page.get_by_text(re.compile("model not found"))
    error.wait_for(state="attached", timeout=WAIT)
    expect(error).to_be_hidden()
    expect(saved.get_by_text(RUN_AGAIN)).to_be_visible()
    expect(saved.get_by_text("<0.5> at 1, 1")).to_be_visible()
    assert saved.locator("img").evaluate("image => [image.naturalWidth, image.clientWidth]") == [640, 640]
