"""An explorer's sliders for parameters, its panels for many variables, and the form's box."""

import numpy as np
import pytest
import sympy
from grids import string
from matplotlib.colors import same_color

from uzawa_teach import Problem, ProblemError, explore
from uzawa_teach.symbolic.text.parameter_list import typed_parameters
from uzawa_teach.viz import panels, problem_form, style
from uzawa_teach.viz.ranges import range_of

pytestmark = pytest.mark.slow


def consumer():
    return Problem("ln x + k ln y", "p x + q y <= m", parameters={"k": 2, "p": 1, "q": 2, "m": 6})


def drawn(ax, label):
    (line,) = [line for line in ax.lines if line.get_label() == label]
    return line.get_xydata()


def test_a_slider_moves_the_wall_the_optimum_and_the_path_inside_still_axes(monkeypatch):
    explorer = explore(consumer())
    plane, limits, first = explorer.fig.axes[0], [ax.axis() for ax in explorer.fig.axes], explorer.shot
    monkeypatch.setattr(sympy, "lambdify", lambda *_, **__: pytest.fail("compiled again"))
    explorer.controls["m"].value = 12
    # A third of the income goes on x and two thirds on y.
    assert drawn(plane, "optimum")[0] == pytest.approx([4, 4])
    assert drawn(plane, "path")[-1] == pytest.approx([4, 4])
    (wall,) = [
        lines for lines in plane.patches if same_color(lines.get_edgecolor(), style.GREY) and not lines.fill
    ]
    assert wall.get_path().vertices @ [1, 2] == pytest.approx(12)
    assert explorer.words.startswith("Converged") and "edge" not in explorer.words
    assert "ρ &lt; 0.0416" in explorer.notes["rho"].value  # 2(1 + k)/m²
    assert [ax.axis() for ax in explorer.fig.axes] == limits
    assert explorer.shot.frame.background == first.frame.background
    explorer.reset()
    assert explorer.shot == first


def test_the_caption_says_when_the_optimum_has_left_the_picture():
    explorer = explore(consumer(), controls=["p", "m"])
    assert [slider.description for slider in explorer.children[0].children][:2] == ["p", "m"]
    explorer.controls["m"].value, explorer.controls["p"].value = 12, 0.2
    assert "x = (20, 4)" in explorer.words and "beyond the edge" in explorer.words


def test_parameters_may_share_the_names_of_controls():
    values = {"rho": 1, "t": 3, "epsilon": 0, "x0": -2, "steps": 2}
    explorer = explore(Problem("-rho (x - t)^2 + epsilon x + x0", "x <= steps", parameters=values))
    assert {name: explorer.values[f"{name}_"] for name in values} == values
    explorer.controls["t_"].value = 5
    assert "x = 2, u = 6" in explorer.words and explorer.values["t"] == explorer.values["steps"]


def test_a_senseless_or_infeasible_end_gives_a_sentence():
    explorer = explore(Problem("-x^2 / (1 + c)", "d <= x <= 1", parameters={"c": 0, "d": 0.75}))
    explorer.controls["c"].value = -1
    assert explorer.words.startswith("With c = -1")
    explorer.controls["c"].value, explorer.controls["d"].value = 0, 1.5
    assert "infeasible" in explorer.words


def test_without_values_explore_asks_for_them():
    with pytest.raises(ProblemError, match="no value for p, m"):
        explore(Problem("ln x", "p x <= m", parameters="p m"))


@pytest.mark.parametrize(
    ("objective", "value", "ends"),
    [
        ("a x - x^2", -4, (-8, -1)),
        ("a x - x^2", 4e-9, (1e-9, 8e-9)),
        ("a ln x + (1 - a) ln y", 0.7, (0.05, 0.95)),
        ("-x^a", 1.5, (1.125, 2)),
        ("-x^a", 4, (1, 8, 1)),
    ],
)
def test_a_range_suits_its_parameter(objective, value, ends):
    found = range_of(Problem(objective, "x + y <= 1, y >= 0, y <= 1", parameters={"a": value}), "a")
    assert found[: len(ends)] == pytest.approx(ends, abs=0, rel=1e-9)


@pytest.mark.parametrize("nodes", [31, 1999])
def test_a_string_is_drawn_against_its_index(nodes):
    explorer = explore(Problem.quadratic(*string(nodes)), steps=20)
    assert explorer.panels == [panels.quantity_profile, panels.price_profile, panels.decay]
    explorer.controls["t"].value = 0
    place, shape = np.arange(1, nodes + 1) / (nodes + 1), explorer.fig.axes[0]
    assert drawn(shape, "target")[nodes // 2] == pytest.approx([nodes // 2 + 1, -0.25])
    (now,) = [line for line in shape.lines if line.get_color() == "#0072B2" and len(line.get_xdata())]
    assert now.get_ydata() == pytest.approx(-4 * place * (1 - place))  # with no prices it hangs freely


def test_the_forms_warning_points_to_its_box():
    form = problem_form("8x + 6y - x^2 - y^2", "x + y <= m")
    assert "in the parameters box, as in m = 1" in form.warning.value
    form.parameters.value = "m = 4"
    form.button.click()
    assert form.warning.value == "" and form.explorer.values["m"] == 4
    assert problem_form("ln x", "p x <= 1", parameters={"p": 0.5}).parameters.value == "p = 0.5"


@pytest.mark.parametrize("text", ["m", "m = ", "m = 1,5", "m = 1, m = 2", "m = 1/0", "2 = 1", "m = 2 k"])
def test_the_box_refuses_what_it_cannot_read(text):
    with pytest.raises(ProblemError):
        typed_parameters(text)
