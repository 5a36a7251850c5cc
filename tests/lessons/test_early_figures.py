"""The figures of lessons 1 to 5 open on what their prose says, and can be taken hold of."""

import ast
import re
from functools import cache

import nbformat
import numpy as np
import pytest

from uzawa_teach.course.launch import lessons
from uzawa_teach.viz.widgets.live_figure import Live

pytestmark = pytest.mark.slow  # it runs five lessons

LEAST_SIDE = 320  # pixels of the main panel
each_lesson = pytest.mark.parametrize("lesson", [1, 2, 3, 4, 5])


def cells(lesson):
    return nbformat.read(lessons()[lesson - 1], 4).cells


@cache
def figures(lesson):
    """A lesson's live figures in order, from running its cells up to the exercises."""
    names, found = {}, []
    for cell in cells(lesson):
        if cell.source.startswith("## Exercises") or "\n## Exercises" in cell.source:
            break
        if cell.cell_type == "code":
            code = ast.parse(cell.source)
            last = code.body.pop() if isinstance(code.body[-1], ast.Expr) else None
            exec(compile(code, "cell", "exec"), names)
            if last:
                found.append(eval(compile(ast.Expression(last.value), "cell", "eval"), names))
    return [shown for shown in found if isinstance(shown, Live)]


def words_at(shown, **values):
    with shown.together():
        for name, value in values.items():
            shown.controls[name].value = value
    words = shown.words
    shown.reset()
    return words


def numbers(words):
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?(?:e[-+]\d+)?", words)]


# The lesson, which of its figures, what the prose says, and what the figure must then say as it opens.
OPENINGS = [
    (1, 0, "spirals into the star", r"^Converged.* x = 1, u = 1\."),
    (2, 0, r"the rate $\bar u = 2 - b$", r"bakes 1\.00 and has 0\.00 left.* ū = 1\.00"),
    (2, 1, "Find the point", r"would bake 1\.40.* slope 0\.50"),  # 2 - u and 1 - x, at (0.5, 0.6)
    (2, 2, r"$(1-s,\ 1-s,\ s)$", r"\(0\.60, 0\.60, 0\.40\) is in Ū"),
    (2, 3, r"subject to $x^2 \le c$", r"x = 0\.707.* ū = 0\.414"),  # √c and 1/√c - 1, at c = 1/2
    (3, 0, "and then spirals in", r"^Converged.* x = 1, u = 1\."),
    (3, 1, "both paths end at the star", r"x = 1\.90, u = 0\.10\. Without.* x = 1\.90, u = 0\.10"),
    (3, 2, r"$1 - \rho + \rho^2$", r"modulus 0\.901"),  # √(13/16)
    (3, 3, "in the end it is exactly zero", r"^Converged.* x = \(1\.6, 1\.2\), u = \(0\.75, 0\)"),
    (4, 0, "The path settles on a loop", "does not stay in the ball"),
    (4, 1, "and $V$ rises", r"V rises on [1-9]\d* of the 120"),
    (4, 2, "if it ends outside the circle", r"from 3\.05 to 3\.3653\."),  # (1.4, 2.7) goes to (0.77, 2.82)
    (4, 3, "Then it circles", "^Cycling"),
    (5, 0, "slide to $(2, 1)$", r"^Converged.* u = \(2, 1\)"),
    (5, 1, r"here $\rho_0 = 1/9$", r"0\.90 times ρ₀"),
    (5, 2, r"$\bar x = \bar u = 1$", r"from 1 to 0\.926\. x ends at 0\.99"),  # (1 - 0.05 · 3/4)²
    (5, 3, "the concave $4x - x^2$", r"x = 1\.75 and D = 3\.56.* x = 2 and D = 3\.50"),  # at u = 1/2
]


@pytest.mark.parametrize(("lesson", "which", "prose", "sentence"), OPENINGS)
def test_a_figure_opens_on_what_the_prose_says(lesson, which, prose, sentence):
    assert any(prose in cell.source for cell in cells(lesson))
    assert re.search(sentence, figures(lesson)[which].words)


def test_halving_a_small_rho_halves_the_gap_from_the_flow():
    wide, narrow = (numbers(words_at(figures(1)[1], rho=rho))[-1] for rho in (0.1, 0.05))
    assert wide / narrow == pytest.approx(2, rel=0.1)


def test_the_saddle_point_is_a_stop_of_the_sliders():
    assert words_at(figures(2)[1], x=1, u=1).startswith("A saddle-point")


def test_lesson_3_opens_on_a_path_that_slides_down_the_wall():
    (path,) = [line for line in figures(3)[0].fig.axes[0].lines if line.get_label() == "path"]
    assert np.count_nonzero(path.get_xdata() == 0) >= 3


def test_without_the_projection_spare_flour_gets_a_negative_price():
    words = words_at(figures(3)[1], b=3)
    assert re.search(r"x = 2\.00, u = 0\.00\. Without.* x = 3\.00, u = -1\.00", words)


def test_the_projection_acts_in_its_opening_picture():
    shown = figures(3)[1]
    shown.reset()
    prices = {line.get_label(): line.get_ydata() for line in shown.fig.axes[1].lines}
    assert (prices["system (I)"] == 0).sum() >= 3 and prices["no projection"].min() < -0.1


def test_the_far_start_that_lesson_3_asks_for_is_on_the_sliders():
    shown = figures(3)[3]
    assert shown.controls["x0_1"].max >= 5 and shown.controls["x0_2"].max >= 3
    assert words_at(shown, rho=0.14, x0_1=5, x0_2=3).startswith("Diverged")


def test_the_smallest_ball_can_be_reached():
    shown = figures(4)[0]
    smallest = {name: 10**control.min for name, control in shown.controls.items()}
    assert words_at(shown, **smallest).startswith("It stays in the ball")


def test_a_start_in_the_shade_raises_V():
    assert "from 1 to 4." in words_at(figures(5)[2], rho=0.2, start=0)  # u goes to 15ρ


def test_tilting_closes_the_farms_gap_and_not_the_factorys():
    assert re.search(r"x = 1\.00 and D = 3\.00.* x = 0 or 2 and D = 2\.00", words_at(figures(5)[3], u=2))


def test_the_race_goes_as_the_prose_says():
    def errors(rho):
        return numbers(words_at(figures(5)[4], rho=rho))[1:]

    first, second = errors(0.05)
    assert second < 1e-6 < first < 5  # both start at V = 2² + 1²
    assert errors(0.15)[1] < 1e-6 and errors(0.15)[0] > 0.1
    assert min(errors(0.25)) > 0.1


@each_lesson
def test_each_main_panel_is_large_and_each_figure_can_be_drawn_ahead(lesson):
    assert figures(lesson)
    for shown in figures(lesson):
        assert min(shown.fig.axes[0].get_window_extent().size) >= LEAST_SIDE
        assert any(shown.picture.ahead)


@pytest.mark.parametrize(
    ("lesson", "which", "sliders"),
    [(2, 0, "b"), (2, 1, "x u"), (2, 2, "s"), (2, 3, "c"), (3, 1, "b"), (4, 0, "epsilon"), (4, 2, "x u")],
)
def test_a_position_can_be_dragged(lesson, which, sliders):
    dragged = {name for _, *names in figures(lesson)[which].drags for name in names if name}
    assert dragged == set(sliders.split())
