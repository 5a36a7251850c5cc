"""Live figures: what a frame holds, and that drawing ahead leaves no trace."""

import itertools
import random
import re
from types import SimpleNamespace
from xml.etree import ElementTree

import ipywidgets as widgets
import numpy as np
import pytest

from uzawa_teach import ProblemError, explore, gallery
from uzawa_teach.viz import Zone, figure, live, log_slider, slider
from uzawa_teach.viz.frames import box
from uzawa_teach.viz.widgets import live_figure, turns

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def no_clock(monkeypatch):
    monkeypatch.setattr(live_figure, "BATCH", np.inf)
    monkeypatch.setattr(live_figure, "SLOW", np.inf)


def ahead(shown, *settings):
    """The frames with which Python answers the player."""
    replies = []
    shown.picture.send = replies.append
    shown.picture._handle_custom_msg({"number": 1, "settings": [list(s) for s in settings]}, [])
    return replies[0]["frames"]


def written(shown):
    """The texts that can be seen. matplotlib puts each in a comment before its letters."""
    return set(re.findall(r'<!-- (.*?) --><path (?![^>]*fill-opacity="0")', shown.picture.value.decode()))


def k_slider():
    return slider("k", 0, 5, 1, step=1)


def test_a_frame_drawn_ahead_is_the_real_one_and_disturbs_nothing():
    fig, ax = figure()
    k = k_slider()

    def draw(**_):
        ax.plot([0, 1], [0, k.value], label=f"k = {k.value}")
        ax.set_title(f"title {k.value}")
        return f"<{k.value}>"

    shown = live(fig, draw, k=k)
    picture, lines = shown.picture.value, list(ax.lines)
    three, _ = ahead(shown, [3], [4])
    assert (k.value, shown.words, shown.picture.value) == (1, "<1>", picture)
    assert list(ax.lines) == lines and ax.get_title() == "title 1"
    assert [text.get_text() for text in fig.legends[0].get_texts()] == ["k = 1"]
    k.value = 3
    assert three == {key: shown.picture.frame[key] for key in three} and "&lt;3&gt;" in three["texts"][0]


def test_an_explorer_draws_its_zones_ahead_but_not_its_steps():
    explorer = explore(gallery.bakery())
    names, now = list(explorer._dials), explorer.picture.frame["setting"]
    note, words = explorer.notes["rho"].value, explorer.words
    last = len(explorer.controls["rho"].stops) - 1
    (frame,) = ahead(explorer, [last if name == "rho" else v for name, v in zip(names, now, strict=True)])
    assert "▸ fails" in "".join(frame["texts"]) and "▸ fails" not in note
    assert (explorer.notes["rho"].value, explorer.words) == (note, words)
    assert not ahead(explorer, [v + 10 if name == "steps" else v for name, v in zip(names, now, strict=True)])


@pytest.mark.parametrize("when", ["True", "k == 3"])
@pytest.mark.parametrize(
    ("act", "trace"),
    [
        ("count += 1", "count"),
        ("log.append(k)", "len(log)"),
        ("note(k)", "len(log)"),
        ("table['calls'] += 1", "table['calls']"),
        ("tally[0] += 1", "tally[0]"),
        ("state.calls += 1", "state.calls"),
        ("next(counter)", "repr(counter)"),
        ("rng.normal()", "rng.bit_generator.state"),
        ("np.random.rand()", "np.random.get_state()[2]"),
        ("random.random()", "random.getstate()"),
        ("label.value = str(k)", "label.value"),
        ("print(k)", "0"),
    ],
)
def test_a_draw_that_does_more_than_draw_is_not_drawn_ahead(act, trace, when, capsys):
    notebook = {"np": np, "random": random, "rng": np.random.default_rng(0), "counter": itertools.count()}
    notebook |= {"count": 0, "log": [], "table": {"calls": 0}, "tally": np.zeros(1)}
    notebook |= {"state": SimpleNamespace(calls=0), "label": widgets.Label(), "__name__": "__main__"}
    exec(f"def note(k): log.append(k)\ndef draw(k):\n global count\n if {when}: {act}", notebook)
    shown = live(figure()[0], notebook["draw"], k=k_slider())
    variables = shown._draw.__globals__
    before = eval(trace, variables)
    capsys.readouterr()
    assert ahead(shown, [2], [3]) == [] and shown.picture.ahead == [False]
    assert eval(trace, variables) == before and capsys.readouterr().out == ""


def test_drawing_ahead_gives_way(monkeypatch):
    shown = live(figure()[0], lambda k: None, k=k_slider())
    assert len(ahead(shown, [2], [3])) == 2
    monkeypatch.setattr(live_figure, "BATCH", 0)
    assert len(ahead(shown, [2], [3])) == 1
    monkeypatch.setattr(turns.cell_running, "is_set", lambda: True)
    assert ahead(shown, [2]) == []
    monkeypatch.undo()
    monkeypatch.setattr(live_figure, "SLOW", 0)
    assert ahead(shown, [2]) == []


def test_frames_expire_when_a_control_that_the_browser_cannot_read_moves():
    span = widgets.IntRangeSlider(value=(1, 2))
    shown = live(figure()[0], lambda k, span: f"{k} {span}", k=k_slider(), span=span)
    edition = shown.picture.frame["edition"]
    shown.controls["k"].value = 2
    assert shown.picture.frame["edition"] == edition
    span.value = (1, 3)
    assert shown.picture.frame["edition"] != edition and shown.words == "2 (1, 3)"


def test_any_control_can_be_drawn_ahead_or_left_alone():
    menu, box = widgets.Dropdown(options={"one": np.sin, "two": np.cos}), widgets.Checkbox()
    controls = {"f": menu, "on": box, "day": widgets.DatePicker(), "text": widgets.Text("a")}
    shown = live(figure()[0], lambda f, on, day, text: f"{f(0)} {on} {day} {text}", **controls)
    assert "1.0 True None a" in ahead(shown, [1, True, "a"])[0]["texts"][0]
    assert (menu.value, menu.label, box.value) == (np.sin, "one", False)


def test_legends_and_titles_belong_to_their_frame_and_the_axes_stand_still():
    fig, ax = figure()
    ax.set(title="plain", xlim=(0, 1), ylim=(0, 5))

    def draw(k):
        for j in range(k):
            ax.plot([0, 1], [0, j], label=f"line {j} of {k}")
        ax.plot([], [], label="nothing")
        if k == 5:
            ax.set_title("many")
            fig.text(0.5, 0.5, "</svg><script>")

    shown = live(fig, draw, k=k_slider())
    first, boxes = shown.picture.value, [box(ax) for ax in shown.fig.axes]
    assert {"plain", "line 0 of 1"} <= written(shown) and "nothing" not in written(shown)
    shown.controls["k"].value = 5
    assert {"many", "line 4 of 5"} <= written(shown) and not {"plain", "line 0 of 1"} & written(shown)
    assert [box(ax) for ax in shown.fig.axes] == boxes and b"<script" not in shown.picture.value
    shown.controls["k"].value = 1
    assert shown.picture.value == first


def test_a_mark_that_was_put_on_top_stays_above_each_frame():
    fig, ax = figure()
    ax.plot(0, 0, "s", color="#654321", zorder=4)
    shown = live(fig, lambda k: ax.plot([0, k], color="#123456"), k=k_slider())
    shown.controls["k"].value = 2
    picture = shown.picture.value
    assert picture.index(b"#123456") < picture.index(b"#654321")
    assert len(ahead(shown, [3])) == 1


def test_a_failed_frame_does_not_show_the_one_before():
    fig, ax = figure()
    shown = live(fig, lambda k: ax.plot([0, 1 // k], color="#123456"), k=k_slider())
    assert b"#123456" in shown.picture.value
    shown.controls["k"].value = 0
    assert b"#123456" not in shown.picture.value


GRID = np.linspace(0, 1, 12)
NOISE = np.random.default_rng(0).random((400, 250))
ARTISTS = {
    "bars": lambda ax, k: ax.bar(["a", "b"], [1, k], label="bars"),
    "error bars": lambda ax, k: ax.errorbar([0, 1], [0, 1], k / 9, label="errors"),
    "contours": lambda ax, k: ax.clabel(ax.contour(np.outer(GRID, GRID**k))),
    "arrows": lambda ax, k: ax.quiver(GRID, GRID, 1, k),
    "annotation": lambda ax, k: ax.annotate("$x^2$", (0.5, 0.5), (k / 9, 0.1), arrowprops={}),
    "own legend": lambda ax, k: (ax.plot([0, 1], label=f"k{k}"), ax.legend()),
    "heading": lambda ax, k: ax.figure.suptitle(f"k{k}"),
    "inset": lambda ax, k: ax.inset_axes([0.1, 0.1, 0.3, 0.3]).plot([0, 1, k]),
    "twin": lambda ax, k: ax.twinx().plot([0, 1, k]),
    "colourbar": lambda ax, k: ax.figure.colorbar(ax.imshow(k * np.outer(GRID, GRID))),
    "cleared": lambda ax, k: (ax.clear(), ax.plot([0, 1, k])),
    "limits": lambda ax, k: ax.set_xlim(0, k),
    "image": lambda ax, k: ax.imshow(NOISE**k, interpolation="none", aspect="auto"),
    "mesh": lambda ax, k: ax.pcolormesh(NOISE**k),
    "long line": lambda ax, k: ax.plot(np.cumsum(NOISE - 0.5) / k),
    "many dots": lambda ax, k: ax.plot(NOISE.ravel() ** k, "."),
    "3-D": lambda ax, k: ax.plot_surface(*np.meshgrid(GRID, GRID), np.outer(GRID, GRID**k)),
}


@pytest.mark.parametrize("name", ARTISTS)
def test_any_artist_moves_leaves_nothing_behind_and_stays_small(name):
    fig, ax = figure(subplot_kw={"projection": "3d"} if name == "3-D" else {})
    shown = live(fig, lambda k: ARTISTS[name](ax, k), k=k_slider())
    first, axes = shown.picture.value, len(fig.axes)
    ahead(shown, [2])
    shown.controls["k"].value = 3
    assert shown.shot.error is None and shown.picture.value != first
    assert len(shown.picture.value) < 250_000 and len(fig.axes) == axes
    ids = [node.get("id") for node in ElementTree.fromstring(shown.picture.value).iter()]
    assert set(re.findall(r'(?:url\(|href=")#([^")]+)', shown.picture.value.decode())) <= set(ids)
    shown.controls["k"].value = 1
    if len(fig.axes) == 1:  # axes that a frame adds are laid out afresh, to within a hair
        assert shown.picture.value == first


def test_a_line_that_was_there_may_be_given_new_data():
    fig, ax = figure()
    (line,) = ax.plot([0, 5])
    shown = live(fig, lambda k: line.set_ydata([0, k]), k=k_slider())
    first = shown.picture.value
    shown.controls["k"].value = 3
    assert shown.picture.value != first and ahead(shown, [4]) == []


def test_two_pictures_share_an_id_only_for_the_same_shape():
    shapes = {}
    for marker in "os":
        fig, ax = figure(height=2 + (marker == "s"))
        shown = live(fig, lambda k, ax=ax, m=marker: ax.scatter(GRID, GRID, marker=m), k=k_slider())
        for node in ElementTree.fromstring(shown.picture.value).iterfind(".//*[@id]"):
            assert shapes.setdefault(node.get("id"), ElementTree.tostring(node)) == ElementTree.tostring(node)
    assert len(shapes) > 4


def test_a_grip_puts_each_stop_where_the_axes_draw_it():
    fig, ax = figure()
    ax.set(xscale="log", xlim=(0.01, 100), ylim=(4, 0))
    a = log_slider("a", 0.01, 100, 0.5)
    (grip,) = live(fig, lambda a, k: None, a=a, k=k_slider()).drag(ax, x="a", y="k").picture.grips
    left, top, width, height = grip["box"]
    across = {a.stops[index]: place for place, index in grip["x"]["stops"]}
    assert across[10] == pytest.approx(left + 0.75 * width, abs=1e-4)
    assert grip["y"]["stops"][1] == (pytest.approx(top + height / 4, abs=1e-4), 1)


def test_a_drag_names_what_is_wrong():
    fig, ax = figure()
    shown = live(fig, lambda k, on: None, k=k_slider(), on=widgets.Checkbox())
    for arguments, cause in [
        ((ax, "on"), r"from \['k'\]"),
        ((ax,), "which"),
        ((figure()[1], "k"), "own axes"),
    ]:
        with pytest.raises(ProblemError, match=cause):
            shown.drag(*arguments)


def test_a_slider_stops_at_round_numbers_and_at_what_it_is_given():
    rho = log_slider("ρ", 0.04, 1.1, 0.123)
    assert {0.04, 0.1, 0.123, 0.5, 1, 1.1} <= set(rho.stops)
    assert all(stop == float(f"{stop:.3g}") for stop in rho.stops)
    for value, label in [(0.5, "0.5"), (0.777, "0.777")]:
        rho.value = value
        assert (rho.value, rho._options_labels[rho.index]) == (value, label)
    rho.set_state({"index": rho.stops.index(0.123)})
    assert rho.value == 0.123
    assert 0.25 in slider("x", 0, 1, 0.25, step=0.1).stops


def test_zones_follow_their_slider_and_the_other_controls():
    def zones(k):
        return [Zone("safe", -k, "<low>"), Zone("fails", np.inf, "high")]

    shown = live(figure()[0], lambda a, k: None, a=slider("a", -5, 5, -2, zones=zones), k=k_slider())
    assert "▸ &lt;low&gt;" in shown.notes["a"].value
    shown.controls["k"].value = 3
    assert "▸ high" in shown.notes["a"].value
    with pytest.raises(ProblemError, match="kind"):
        slider("a", 0, 1, 0, zones=[Zone("good", 1, "")])


def test_a_value_between_two_stops_is_drawn_once_and_named_to_the_player():
    calls, rho = [], log_slider("ρ", 0.1, 1, 0.5)
    shown = live(figure()[0], lambda rho: calls.append(rho), rho=rho)
    calls.clear()
    rho.value = 0.123
    rho.min = -2
    assert calls == [0.123] and rho.stops[shown.picture.frame["setting"][0]] == 0.123


def test_a_title_that_the_first_frame_lacked_is_in_sight():
    fig, ax = figure()
    shown = live(fig, lambda k: ax.set_title("Late" if k == 2 else ""), k=k_slider())
    shown.controls["k"].value = 2
    baseline = re.search(r"<!-- Late --><path [^>]*translate\(\S+ ([-\d.]+)", shown.shot.frame.moving)[1]
    assert float(baseline) > 9.7  # pixels from the top: the height of a capital
