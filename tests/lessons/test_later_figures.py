"""The figures of lessons 6 to 11 open on what their prose describes, and show what it says to look for."""

import ast
from contextlib import contextmanager
from functools import cache

import nbformat
import numpy as np
import pytest

from uzawa_teach.course.launch import lessons
from uzawa_teach.viz.widgets.live_figure import Live

pytestmark = pytest.mark.slow

SMALLEST_PLANE = 320  # pixels a side


@cache
def run(lesson):
    """A lesson's variables and its live figures, from running every cell before the exercises."""
    variables, figures = {"__name__": "__main__"}, []
    for cell in nbformat.read(lessons()[lesson - 1], 4).cells:
        if "## Exercises" in cell.source:
            break
        if cell.cell_type == "code":
            code = ast.parse(cell.source)
            last = code.body.pop() if isinstance(code.body[-1], ast.Expr) else None
            exec(compile(code, "cell", "exec"), variables)
            shown = eval(ast.unparse(last), variables) if last else None
            if isinstance(shown, Live):
                figures.append(shown)
    return variables, figures


def figure(lesson, number):
    return run(lesson)[1][number - 1]


@contextmanager
def moved(shown, **values):
    with shown.together():
        for name, value in values.items():
            shown.controls[name].value = value
    try:
        yield shown.words
    finally:
        shown.reset()


def step_at_which_land_is_free(rho):
    B, b, u, t = np.array([[1, 2], [2, 1], [1, 1]]), np.array([4, 5, 5]), np.array([0, 0, 3]), 0
    while u[2] > 0:
        u, t = np.maximum(0, u - rho * (b - B @ (6 - B.T @ u))), t + 1
    return t


OPENINGS = [
    (6, 1, "At step 5, the price of land is"),
    (6, 2, f"from 0.3 to {0.3 / 2**12:.2g}."),  # each step multiplies it by 1 - ρ/μ
    (6, 3, "ρλ = 0.66, and (49) holds at every step."),  # λ = 11
    (6, 4, "s = 0.333, and the plan at (1.000, 1.000)"),  # u₁ + u₂ - u₃ stays 1, and is 2 - 3s on Ū
    (6, 5, "repeats itself every 2 steps"),
    (7, 1, "Converged"),
    (7, 2, "Predicted factor 0.9200. Observed at the end: 0.9200."),  # 1 - ρ
    (7, 3, "κ = 9, and the best ρ is 0.2. Converged"),
    (8, 1, "Cycling"),
    (8, 2, "|c − a| = 0.94 and δ = 1.25. Best: (2, 6)."),
    (8, 3, "(2.423, 5.365)"),  # a/ε = (3.75, 6.25), less 5.75/13 times (3, 2)
    (8, 4, "(2, 6) solves the original problem"),
    (8, 5, "Exact. The plan ends at (2, 6), which earns 36."),
    (8, 6, "u ends at 0.80833. The regularised optimum is (1.083, 1.917)."),  # u = 1 - εx₂
    (9, 1, "Converged"),
    (9, 4, "u = 8.25"),
    (10, 1, "breaks a constraint by 108."),
    (10, 2, "Status: converged."),
    (10, 3, "Unfinished: after 10 steps"),
    (11, 1, f"from 0.34 to {0.34 * (1 - 0.35**2 + 0.35**4) ** 40:.2g}."),
    (11, 2, "system (III) 0.3,"),  # it hops by d = (ρ/2)^(3/2) = 1/8, so V = d² + d^(2/3)
    (11, 3, f"system (II) {0.5 * 0.9**80:.1g}, augmented {0.5 / 1.1**80:.1g}"),  # G's least eigenvalue is 1
    (11, 4, "x = (0.3333, 0.6667, 0.6667)"),
]


@pytest.mark.parametrize(("lesson", "number", "words"), OPENINGS)
def test_a_figure_opens_on_what_the_prose_says(lesson, number, words):
    assert words in figure(lesson, number).words


@pytest.mark.parametrize(
    ("lesson", "number", "values", "words"),
    [
        (6, 1, {"t": 50}, f"exactly 0 from step {step_at_which_land_is_free(0.1)} on."),
        (6, 2, {"mu": 0.25}, "from 0.3 to 0.3."),  # ρ = 2μ
        (6, 3, {"rho": 0.12}, "holds at every step"),  # the first step needs 2 - 8.2ρ ≥ 1
        (6, 3, {"rho": 0.13}, "fails"),
        (6, 4, {"first": 0, "third": 0}, "s = 0.667"),
        (6, 4, {"first": 2, "third": 0}, "s = 0.000"),
        (6, 4, {"first": 0, "third": 3}, "s = 1.000"),
        (7, 2, {"rho": 0.2}, "Predicted factor 0.8000. Observed at the end: 0.8000."),
        (7, 2, {"rho": 0.26}, "Predicted factor 1.3400. Observed at the end: 1.0000."),
        (8, 2, {"c1": 6, "c2": 4}, "Best: (2, 6) and (4, 3)."),
        (8, 2, {"c1": 0, "c2": 0}, "every plan is as good"),
        (8, 4, {"epsilon": 0.1}, "Diverged"),
        (8, 5, {"epsilon": 2}, "Biased. The plan ends at (1.5, 2.5), which earns 17."),  # a/ε
        (10, 3, {"steps": 300}, "x = (0, 1, 2, −1)"),
    ],
)
def test_a_figure_shows_what_the_prose_sends_a_reader_to_find(lesson, number, values, words):
    with moved(figure(lesson, number), **values) as said:
        assert words in said


def test_the_run_beside_the_map_has_the_outcome_that_the_map_shows():
    variables, seen = run(8)[0], set()
    for row, column in np.random.default_rng(8).integers(100, size=(30, 2)):
        rho, epsilon = variables["rhos"][column], variables["epsilons"][row]
        region = variables["regions"][row, column]
        with moved(figure(8, 5), rho=rho, epsilon=epsilon) as said:
            assert said.lower().startswith(region), (rho, epsilon)
        seen.add(region)
    assert len(seen) == 4


@pytest.mark.parametrize(
    ("lesson", "number", "names"),
    [
        (6, 4, ("first", "third")),
        (7, 2, ("rho", None)),
        (8, 2, ("c1", "c2")),
        (8, 3, ("epsilon", None)),
        (8, 5, ("rho", "epsilon")),
        (10, 1, ("t", None)),
    ],
)
def test_what_the_prose_says_to_drag_can_be_dragged(lesson, number, names):
    assert [drag[1:] for drag in figure(lesson, number).drags] == [names]


@pytest.mark.parametrize("lesson", [6, 7, 8, 10, 11])
def test_the_main_panel_is_large_and_frames_are_drawn_ahead(lesson):
    for shown in run(lesson)[1]:
        if type(shown) is Live:  # an explorer lays itself out, and has tests of its own
            assert all(shown.picture.ahead), shown.words
            assert min(shown.fig.axes[0].bbox.size) >= SMALLEST_PLANE, shown.words
