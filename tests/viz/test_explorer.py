"""The explorer, the live figure and the panels, without a browser."""

import base64
import gc
import io

import ipywidgets
import matplotlib
import nbformat
import numpy as np
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient
from PIL import Image
from sliders import drive

from uzawa_teach import Box, FiniteSet, Problem, ProblemError, arrow_hurwicz, explore, gallery, uzawa
from uzawa_teach.viz import figure, live, panels, problem_form, slider

pytestmark = pytest.mark.slow

EXPLORED = {
    "bakery": (gallery.bakery(), {}),
    "LP": (gallery.wyndor(), {}),
    "large LP": (gallery.transport(), {}),
    "semidefinite": (gallery.semidefinite(), {}),
    "segment": (gallery.three_walls(), {}),
    "log": (gallery.log_utility(), {}),
    "four variables": (gallery.rosen_suzuki(), {}),
    "no saddle-point": (gallery.no_interior(), {}),
    "box": (gallery.increasing_returns(), {"over": Box(0, 2)}),
    "finite set": (gallery.lumpy(), {"over": FiniteSet([0, 1, 2])}),
    "not concave": (Problem("x y", "x + y <= 2", nonnegative=True), {}),
    "unconstrained": (Problem("-x^2 - 2y^2 + x"), {}),
    "equality": (Problem(minimize="lambda^2 + wheat_2^2", subject_to="lambda + wheat_2 = 2"), {}),
    "no best response": (Problem("log(1 - x - y) + x", "y >= 0"), {}),
    "any alphabet": (Problem("-价格^2", "价格 >= 1"), {}),
    "infeasible": (Problem("x", ["x <= 1", "x >= 2"]), {}),
    "unbounded": (Problem("x + y", "x <= 1", nonnegative=True), {}),
}


@pytest.mark.parametrize("name", EXPLORED)
def test_every_control_reaches_both_ends(name):
    problem, options = EXPLORED[name]
    explorer = explore(problem, steps=40, **options)
    for method in explorer.controls["method"].options.values():
        explorer.controls["method"].value = method
        assert len(drive(explorer)) > 1
    explorer.close()


def test_rho_comes_first_and_reaches_past_instability():
    explorer = explore(gallery.bakery())
    rho = explorer.children[0].children[0]
    assert isinstance(rho, ipywidgets.FloatLogSlider) and rho.description == "ρ" and rho.continuous_update
    assert 10**rho.min < 0.01 and 10**rho.max >= 10
    assert explorer.words.startswith("Converged") and "▸ works" in explorer.notes["rho"].value
    rho.value = 1.5
    assert explorer.words.startswith("Cycling") and "▸ fails" in explorer.notes["rho"].value


def test_epsilon_says_which_of_its_jobs_it_has():
    assert "neighbourhood" in explore(gallery.market()).controls["epsilon"].description
    lp = explore(gallery.wyndor())
    assert "regularisation" in lp.controls["epsilon"].description
    for value, zone in [(0.1, "▸ proved exact"), (0.5, "▸ exact anyway"), (0.8, "▸ biased")]:
        lp.controls["epsilon"].value = value
        assert zone in lp.notes["epsilon"].value
    assert "from the true optimum" in lp.words


def test_explorers_share_nothing_and_reset_restores_the_picture():
    bakery, settings = gallery.bakery(), dict(matplotlib.rcParams)
    one, two = explore(bakery), explore(bakery)
    first, limits = one.picture.value, [ax.axis() for ax in one.fig.axes]
    one.controls["rho"].value = 10
    assert one.picture.value != first and two.picture.value == first
    assert [ax.axis() for ax in one.fig.axes] == limits
    one.controls["steps"].value, one.controls["t"].value = 500, 3
    one.reset_button.click()
    assert one.picture.value == first
    assert dict(matplotlib.rcParams) == settings


def test_play_starts_again_from_the_end_and_stops_there():
    explorer = explore(gallery.bakery(), steps=10)
    explorer.play.playing, seen = True, []
    while explorer.play.playing:
        explorer.play.value += 1
        seen.append(explorer.controls["t"].value)
    explorer.play.value += 1  # a tick that was already on its way
    assert seen == list(range(1, 11)) and explorer.controls["t"].value == 10


def test_frames_leave_no_artists_behind():
    explorer = explore(gallery.market())
    before = len(explorer.fig.findobj())
    for rho in (0.01, 1, 0.05):
        explorer.controls["rho"].value = rho
    assert len(explorer.fig.findobj()) == before


def test_an_error_in_a_callback_is_shown_as_text():
    fig, _ = figure()
    shown = live(fig, lambda k: f"<b>{1 // k}</b>", k=slider("k", 0, 5, 1, step=1))
    assert "&lt;b&gt;1" in shown.verdict.value
    shown.controls["k"].value = 0
    assert "ZeroDivisionError" in shown.verdict.value


def test_a_later_cell_may_reuse_a_figures_names():
    notebook = {"figure": figure, "live": live, "slider": slider}
    cell = """
fig, ax = figure()
ax.set(ylim=(0, 9))
def height(k): return k * scale
def draw(k): ax.axhline(height(k))
shown = live(fig, draw, k=slider("k", 0, 4, 1, step=1))
"""
    exec("scale = 1" + cell, notebook)
    first = notebook["shown"]
    exec("scale = 2" + cell, notebook)
    first.controls["k"].value = 2
    assert first.picture.value == notebook["shown"].picture.value


def test_there_is_a_still_picture_for_front_ends_without_widgets():
    bundle = explore(gallery.bakery())._repr_mimebundle_()
    still = np.asarray(Image.open(io.BytesIO(base64.b64decode(bundle["image/png"]))))
    assert (still == (0, 114, 178)).all(axis=-1).sum() > 100  # the path's blue
    assert bundle["text/plain"].startswith("Converged")


# Where ipywidgets 8, or else 7, keeps each widget that is open.
REGISTRY = "ipywidgets." + (
    "widgets.widget._instances" if ipywidgets.__version__ >= "8" else "Widget.widgets"
)


def test_closing_releases_every_widget():
    registry = eval(REGISTRY)
    gc.collect()
    before = set(registry)
    explore(gallery.wyndor(), controls=["rho"]).close()
    form = problem_form("-x^2", "x >= 1")
    form.button.click()
    form.close()
    assert set(registry) == before


def test_running_a_cell_again_closes_its_old_explorer():
    setup = "import ipywidgets, gc\nfrom uzawa_teach import explore, gallery"
    count = f"print(len({REGISTRY}))"
    cell = "explore(gallery.bakery())"
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(code) for code in (setup, cell, count, cell, cell, count)]
    )
    NotebookClient(notebook, timeout=300).execute()
    assert notebook.cells[2].outputs[0].text == notebook.cells[5].outputs[0].text != "0\n"


def test_panels_work_alone_on_plain_axes():
    axes = Figure().subplots(1, 5)
    spiral, run = arrow_hurwicz(gallery.bakery(), 0.1, steps=12), uzawa(gallery.market(), 0.1)
    panels.phase_plane(axes[0], spiral, epsilon=0.1)
    panels.decay(axes[1], spiral)
    panels.decision_plane(axes[2], run, t=3)
    panels.price_plane(axes[3], run)
    panels.prices(axes[4], run)
    drawn = [{line.get_label(): line.get_xydata() for line in ax.lines} for ax in axes]
    assert np.array_equal(drawn[0]["path"], np.hstack((spiral.x, spiral.u)))
    assert drawn[1]["V rises"][0, 0] == 8 and axes[1].get_yscale() == "log"
    assert np.array_equal(drawn[2]["path"], run.x[:4]) and np.array_equal(drawn[3]["path"], run.u)
    with pytest.raises(ProblemError, match="one variable"):
        panels.phase_plane(axes[0], run)


def test_a_ball_far_larger_than_the_frame_is_cut_down_to_size():
    ax = Figure().subplots()
    panels.phase_plane(ax, arrow_hurwicz(gallery.bakery(), 0.1), epsilon=1e20)
    assert np.abs(ax.patches[-1].get_xy()).max() < 100


def test_the_form_shows_errors_in_place_and_recovers():
    form = problem_form("ln x + 2 ln y", "x + 2y <= 6")
    assert form.explorer.words.startswith("Converged") and "fails" in form.findings.value
    form.objective.value = "<script>(x"
    form.button.click()
    assert "^" in form.error.value and "<script>" not in form.error.value
    form.objective.value = " + ".join(f"x{j}^2" for j in range(10))
    form.sense.value, form.constraints.value = "minimise", "x0 + x9 >= 2"
    form.button.click()
    assert form.error.value == "" and form.problem.saddle().value == pytest.approx(2)
