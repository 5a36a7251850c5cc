"""Text boxes for a problem of one's own, with its formulas, its check and its explorer underneath."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from html import escape

import ipywidgets as widgets

from ...errors import ProblemError, ProblemWarning
from ...problem import Problem
from ...symbolic.text.parameter_list import read_parameters, typed_parameters
from ...symbolic.text.problem_grammar import stated_sense
from ...symbolic.typeset import latex
from ..experiment import Experiment
from .cleanup import Board, error_html
from .explorer import Explorer, panels_for
from .portable import Tabs

# What a warning tells a programmer to do, and what to do in the form.
IN_THE_BOX = {
    r'pass parameters=\{"(\w+)": \.\.\.\}': r"give it in the parameters box, as in \1 = 1",
    r"in parameters=": "in the parameters box",
}


class ProblemForm(Board):
    """The form that `problem_form` returns. `problem` is the last one that was read without an error."""

    def __init__(self, objective: str, constraints: str, nonnegative: bool, parameters: str = "") -> None:
        self.problem: Problem | None = None
        self.explorer: Explorer | None = None
        wide = {"flex": "1 1 0", "width": "auto"}
        self.sense = widgets.Dropdown(options=["maximise", "minimise"], layout={"width": "100px"})
        hint = "f, such as -(x - 2)^2, or a whole problem: max ... s.t. ..."
        self.objective = widgets.Textarea(objective, placeholder=hint, rows=2, layout=wide)
        self.constraints = widgets.Textarea(constraints, placeholder="one a line", rows=2, layout=wide)
        self.parameters = widgets.Text(parameters, placeholder="if any, such as p = 1, m = 6", layout=wide)
        self.nonnegative = widgets.Checkbox(
            nonnegative, description="every variable ≥ 0", indent=False, layout={"width": "auto"}
        )
        self.button = widgets.Button(
            description="Read it", button_style="primary", layout={"flex": "0 0 80px"}
        )
        self.error, self.warning, self.findings = (widgets.HTML(layout={"margin": "0"}) for _ in range(3))
        self.formulas = widgets.HTMLMath(layout={"overflow": "auto"})
        self._holder = widgets.VBox()
        self.results = Tabs(Explorer=self._holder, Formulas=self.formulas, Assumptions=self.findings)
        self.results.bar.style.button_width, self.results.bar.layout.flex = "105px", "0 0 auto"
        label = widgets.Label("parameters", layout={"width": "100px"})
        # Two rows, so that the boxes and the picture fit a laptop's window together.
        rows = [
            [self.sense, self.objective, widgets.Label("subject to"), self.constraints],
            [label, self.parameters, self.nonnegative, self.button, self.results.bar],
        ]
        super().__init__([*map(widgets.HBox, rows), self.error, self.warning, self.results])
        self.layout.max_width = "890px"
        self.add_class("uzawa-form")
        self.button.on_click(self.read)
        self.read()

    def read(self, _: widgets.Button | None = None) -> None:
        """Build everything from the boxes. On an error, say where, and leave the boxes as they were typed."""
        self.error.value, self.warning.value = "Working…", ""
        try:
            problem = self._typed_problem()
            formulas, findings, explorer = _formulas(problem), problem.check(), _explorer(problem)
        except Exception as error:
            self.error.value = error_html(error)
            self.results.layout.display = self.results.bar.layout.display = "none"
            return
        old, self.problem, self.explorer = self.explorer, problem, explorer
        self.formulas.value, self._holder.children = formulas, [explorer]
        self.findings.value = f'<div style="line-height:1.5">{findings._repr_html_()}</div>'
        self.error.value = ""
        self.results.layout.display = self.results.bar.layout.display = None
        if old:
            old.close()

    def _typed_problem(self) -> Problem:
        """The problem in the boxes. A warning goes on the page, since a button's output is seen nowhere."""
        text = self.objective.value
        stated = stated_sense(text)
        if stated:
            self.sense.value = f"{stated}imise"
        maximize, minimize = (text, None) if self.sense.value == "maximise" else (None, text)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ProblemWarning)
            problem = Problem(
                maximize,
                self.constraints.value,
                self.nonnegative.value,
                minimize=minimize,
                parameters=typed_parameters(self.parameters.value),
            )
        doubts = [str(warning.message) for warning in caught if warning.category is ProblemWarning]
        self.warning.value = "".join(map(_warning_html, doubts))
        return problem

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        still = (
            self.explorer._repr_mimebundle_() if self.explorer else {"text/plain": "A form for a problem."}
        )
        return {**still, **super()._repr_mimebundle_(**options), "text/plain": still["text/plain"]}


def _explorer(problem: Problem) -> Explorer:
    """An explorer with few rows. The start is behind its button, and ε is there only if it changes f."""
    experiment = Experiment(problem, varied=list(problem.parameters))
    shown = ["rho", "parameters", "method", "steps", "t"]
    if experiment.regularises:
        shown.append("epsilon")
    return Explorer(experiment, shown, panels_for(problem))


def _warning_html(message: str) -> str:
    """A warning as plain text beside a bar."""
    for advice, here in IN_THE_BOX.items():
        message = re.sub(advice, here, message)
    look = "border-left:4px solid #E69F00;padding-left:8px;margin:4px 0;line-height:1.4;white-space:pre-wrap"
    return f'<div role="status" style="{look}"><b>Is this what you meant?</b>\n{escape(message)}</div>'


def _formulas(problem: Problem) -> str:
    """The page of the Formulas tab."""
    try:
        parts = {
            "The problem, as it was read": problem._repr_latex_() or repr(problem),
            "The Lagrangian": rf"$\displaystyle \varphi = {latex(problem.lagrangian)}$",
            "System (I)": problem.updates("I")._repr_latex_(),
            "System (II)": problem.updates("II")._repr_latex_(),
        }
    except ProblemError as error:
        return error_html(error)
    return "".join(f"<b>{title}</b><p>{escape(formula)}</p>" for title, formula in parts.items())


def problem_form(
    objective: str = "",
    constraints: str = "",
    nonnegative: bool = False,
    *,
    parameters: Mapping[str, float] | str = "",
) -> ProblemForm:
    """A form in which to type a problem, filled in with this one to begin with.

    Parameters
    ----------
    objective : str
        A formula, or a whole problem: "max ... s.t. ...".
    constraints : str
        One a line.
    nonnegative : bool
        Whether every variable is at least 0.
    parameters : dict or str
        The letters that are given, with their values: `{"p": 1, "m": 6}` or "p = 1, m = 6".

    Returns
    -------
    ProblemForm
        A widget. Its `problem` is the last one that was read without an error, and `explorer` shows it.

    Examples
    --------
    >>> problem_form("min x^2 s.t. x >= 1").problem.variables
    (x,)
    """
    if not isinstance(parameters, str):
        pairs = read_parameters(parameters).items()
        parameters = ", ".join(name if value is None else f"{name} = {value:.15g}" for name, value in pairs)
    return ProblemForm(objective, constraints, nonnegative, parameters)
