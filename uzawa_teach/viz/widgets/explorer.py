"""`explore`: the sliders and panels that suit a problem."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import ipywidgets as widgets
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from traitlets import Bunch

from ...errors import ProblemError
from ...methods import require_problem, start_u, start_x
from ...model import inputs
from ...model.sets import ClosedSet
from ...model.without_values import WithoutValues
from ...problem import Problem
from ...runs.run import Run
from .. import framing, starts, zones
from .. import panels as library
from ..caption import caption
from ..experiment import Experiment, Method
from ..frames import Frames
from ..framing import Panel
from ..names import letters, words
from ..opening import Settings
from ..scenery import Backdrop
from .controls import refit
from .dials import Start, dials, parameter_slider
from .grips import Drawer, Grip, Hint, grips, views
from .live_figure import Live
from .portable import Play

CONTROLS = ("rho", "epsilon", "start", "steps", "method", "t", "parameters")
OWN_NAMES = re.compile("|".join([*CONTROLS, r"[xu]0(_\d+)?"]))
MOST_ROWS = 4  # of controls, so that all fits a laptop's window
OUT_OF_SIGHT = "The optimum is now beyond the edge of the picture."
PLAY_SPEEDUP = 40  # each this many steps add one to a tick, since the early steps are the ones to watch
NAMED = (library.phase_plane, library.decision_plane, library.price_plane, library.prices, library.quantities)


class Explorer(Live):
    """Sliders, panels and a verdict for one problem. Make one with `explore`.

    Parameters
    ----------
    experiment : Experiment
        The problem, its methods and how each opens.
    shown : sequence of str
        The names of the controls to show.
    panels : sequence of functions
        From `viz.panels`, left to right.
    names : dict, optional
        Words for the variables and the prices.

    Attributes
    ----------
    controls : dict
        The widgets by name: "rho", "epsilon", "steps", "t", "method", and "x0_1", "u0_1" and so on.
        Each parameter has its own name, followed by "_" if that is one of these.
    values : dict
        Their values, by the same names.
    words : str
        The verdict under the picture.
    fig : Figure
        The picture.

    Examples
    --------
    >>> from uzawa_teach import gallery, uzawa
    >>> explorer = explore(gallery.bakery(), method=uzawa)
    >>> explorer.controls["rho"].value = 3
    >>> explorer.words.startswith("Converged")
    False
    >>> explorer.reset()
    >>> explorer.words.startswith("Converged")
    True
    """

    def __init__(
        self,
        experiment: Experiment,
        shown: Sequence[str],
        panels: Sequence[Panel],
        names: Mapping[str, str] | None = None,
        with_zones: bool = True,
    ) -> None:
        self.experiment, self.panels, self.shown = experiment, panels, shown
        self._painters = [partial(panel, names=names) if panel in NAMED else panel for panel in panels]
        problem, first = experiment.problem, experiment.first
        self.x0 = Start("x", _names(problem, "x", names), problem.x_floor)
        self.u0 = Start("u", _names(problem, "u", names), problem.u_floor)
        self._menu = {
            name: method
            for name, method in experiment.methods.items()
            if "method" in shown or method == first
        }
        self._parameters = parameter_keys(problem)
        self._varied = [key for key in self._parameters if key in shown or "parameters" in shown]
        self._gripped: tuple[Figure, Method] | None = None  # what the drags were set up for
        self._backdrop = Backdrop()
        fig = self._figure(first)
        controls = self._dials_for(first, fig)
        self.x0.sliders = {name: control for name, control in controls.items() if name.startswith("x0")}
        self.u0.sliders = {name: control for name, control in controls.items() if name.startswith("u0")}
        controls["method"] = widgets.Dropdown(
            options=self._menu,
            value=first,
            description="method",
            style={"description_width": "initial"},
        )
        for key, name in self._parameters.items():
            controls[key] = parameter_slider(problem, name, name if key == name else f"parameter {name}")
        if with_zones:
            controls["rho"].zones, controls["epsilon"].zones = self._rho_zones, self._epsilon_zones
        self.notes = {name: widgets.HTML(layout={"flex": "0 1 450px"}) for name in ("rho", "epsilon")}
        self.play = Play(max=10**6, interval=60, show_repeat=False, layout={"flex": "0 0 90px"})
        self.play.observe(self._tick, ["playing", "value"])
        self.reset_button = widgets.Button(description="Reset", layout={"flex": "0 0 70px"})
        self.reset_button.on_click(self.reset)
        self.drawer, self.hint = Drawer(self._start_sliders()), Hint()

        # These move other sliders and the axes, so they must hear of a change before the picture does.
        controls["steps"].observe(self._follow_steps, "value")
        controls["method"].observe(self._follow_method, "value")
        super().__init__(fig, self._frame, controls, self._rows(controls, fig))
        parts: list[widgets.Widget] = list(self.children)
        above = parts.index(self.picture)
        self.set_trait("children", [*parts[:above], self.drawer, self.hint, *parts[above:]])
        self.unshown += [*self.notes.values(), self.play, self.reset_button, self.drawer.button]
        self._take_hold(first)

    def _figure(self, method: Method) -> Figure:
        """Axes that are framed for the opening run of this method, with no run on them yet."""
        fig, opening = framing.arrange(self.panels), self.experiment.opening(method)
        self._framed_for = opening
        found = [starts.saddle_of(end, self.experiment.over) for end in self.experiment.ends]
        saddles = [saddle for saddle in found if saddle]
        for ax, panel, painter in zip(fig.axes, self.panels, self._painters, strict=True):
            framing.frame(ax, panel, opening)
            if panel in (*NAMED, *framing.HEIGHTS):
                framing.paint_background(ax, painter, opening.run)
            framing.make_room(ax, panel, saddles)
            if self._parameters and panel in framing.SCENERY:
                framing.clear_scenery(ax)
        framing.share_prices(fig.axes, self.panels)
        return fig

    def _grips(self, method: Method, fig: Figure) -> list[Grip]:
        return grips(fig.axes, self.panels, self.experiment.problem, method.system)

    def _dials_for(self, method: Method, fig: Figure) -> dict[str, widgets.Widget]:
        return dials(self.experiment, method, self.x0, self.u0, views(self._grips(method, fig)))

    def _take_hold(self, method: Method) -> None:
        """Let the pointer move the start, and say so."""
        found = self._grips(method, self.fig)
        self.drags, self._gripped = [], (self.fig, method)
        for grip in found:
            self.drag(*grip)
        self._place_grips()
        self.hint.point_at(found[0] if found else None)

    def _start_sliders(self) -> list[widgets.Widget]:
        if any(method.system == "I" for method in self._menu.values()):
            return [*self.x0.sliders.values(), *self.u0.sliders.values()]
        return list(self.u0.sliders.values())

    def _rows(self, controls: dict[str, widgets.Widget], fig: Figure) -> list[list[widgets.Widget]]:
        """The controls that were asked for, in at most four rows, so that all fits a laptop's window."""
        shown, rows = self.shown, []
        menu = [controls["method"]] if len(self._menu) > 1 else []
        if "rho" in shown:
            rows.append([controls["rho"], self.notes["rho"]])
        if "epsilon" in shown and self.experiment.regularises:
            rows.append([controls["epsilon"], self.notes["epsilon"]])
        elif "epsilon" in shown:
            rows.append([controls["epsilon"], *menu])
            menu = []
        if self._varied:
            rows.append([controls[key] for key in self._varied])
        has_last = bool(menu) or "steps" in shown or "t" in shown
        crowded = len(rows) + has_last >= MOST_ROWS
        if "start" in shown and self._start_sliders() and not crowded:
            rows.append(self._start_sliders())

        last = menu
        if "steps" in shown:
            last.append(controls["steps"])
        if "t" in shown:
            last += [self.play, controls["t"]]
        if "start" in shown:
            in_drawer = crowded and bool(self._start_sliders())
        else:
            in_drawer = any(self._grips(method, fig) for method in self._menu.values())
        if in_drawer:
            last.append(self.drawer.button)
        if last == [self.drawer.button] and self._varied:  # a row is too dear for two buttons
            rows[-1] += last
        elif last:
            rows.append(last)
        if len(rows) > 1 or self.drawer.button in last:
            rows[-1].append(self.reset_button)
        return rows

    def _follow_steps(self, change: Bunch) -> None:
        held, self._held = self._held, True
        t = self.controls["t"]
        at_end = t.value == t.max
        t.max = change.new
        if at_end:
            t.value = t.max
        for ax, panel in zip(self.fig.axes, self.panels, strict=True):
            framing.fit_time(ax, panel, self._framed_for, change.new)
        self._held = held

    def _follow_method(self, change: Bunch) -> None:
        """Give each method its own opening, since one's ρ may be a million times too large for another."""
        if self._held:  # whoever sets several controls together has chosen their values
            return
        self._held = True
        try:
            self.fig = self._figure(change.new)
            for name, model in self._dials_for(change.new, self.fig).items():
                refit(self.controls[name], model)
            self._frames = Frames(self.fig)
        finally:
            self._held = False

    def refresh(self, change: Bunch | None = None) -> None:
        """Draw the frame for the controls' values, and show it."""
        super().refresh(change)
        if not self._held and self._gripped not in (None, (self.fig, self.controls["method"].value)):
            self._take_hold(self.controls["method"].value)

    def reset(self, _: object = None) -> None:
        """Go back to the first picture."""
        self.controls["method"].value = self.experiment.first  # which brings back the sliders' ranges
        super().reset()

    def close(self) -> None:
        super().close()
        self._gripped = None
        for name in ("_framed_for", "_backdrop"):
            self.__dict__.pop(name, None)

    def _tick(self, change: Bunch) -> None:
        """The play button is only a clock, so that pressing it at the end starts again."""
        t = self.controls["t"]
        if change.name == "playing":
            if change.new and t.value == t.max:
                t.value = 0
        elif change.new == 0:  # the stop button
            t.value = 0
        elif self.play.playing:  # a tick may still arrive after the end
            t.value += 1 + t.value // PLAY_SPEEDUP
            self.play.playing = t.value < t.max

    def _now(self) -> Experiment:
        """The experiment at the values of the parameters' sliders."""
        return self.experiment.at({name: self.controls[key].value for key, name in self._parameters.items()})

    def _frame(self, /, rho: float, epsilon: float, steps: int, t: int, method: Method, **_: float) -> str:
        experiment = self._now()
        for control in self.x0.sliders.values():
            control.disabled = method.system != "I"
            control.layout.display = "none" if control.disabled else None
        self.controls["epsilon"].disabled = experiment.regularises and not method.regularised
        run = experiment.run(method, rho, epsilon, self.x0.value, self.u0.value, steps)
        radius = self._radius(epsilon)
        lost = False
        for ax, panel, painter in zip(self.fig.axes, self.panels, self._painters, strict=True):
            if self._parameters and panel in framing.SCENERY:
                self._backdrop.draw(ax, framing.SCENERY[panel], run)
            painter(ax, run, t, radius)
            if experiment.moved and run.saddle and framing.out_of_sight(ax, panel, run.saddle):
                lost = True
        words = caption(experiment, method, run, radius)
        return f"{words} {OUT_OF_SIGHT}" if lost else words

    def _radius(self, epsilon: float) -> float | None:
        """ε, if it stands for a neighbourhood that is on show."""
        return epsilon if "epsilon" in self.shown and not self.experiment.regularises else None

    def _rho_zones(self, method: Method, epsilon: float) -> list[zones.Zone]:
        if "rho" not in self.shown:
            return []
        radius = self._radius(epsilon)
        # Only (29) looks at the start, so other zones need not be worked out again during a drag.
        u0 = self.u0.value if radius and method.system == "II" else ()
        return self._now().rho_zones(method, epsilon, radius, u0)

    def _epsilon_zones(self, method: Method) -> list[zones.Zone]:
        return self._now().epsilon_zones() if method.regularised else []


def _names(problem: Problem, which: str, names: Mapping[str, str] | None) -> list[str]:
    """What the sliders call the components of x or of u."""
    pairs = zip(words(problem, which, names), letters(problem, which), strict=True)
    return [f"{word} {letter}".strip() for word, letter in pairs]


def parameter_keys(problem: Problem) -> dict[str, str]:
    """Each parameter under its key in `controls`: its name, and "_" if the explorer has such a control."""
    keys = {}
    for name in problem.parameters:
        key = name
        while OWN_NAMES.fullmatch(key) or (key != name and key in problem.parameters):
            key += "_"
        keys[key] = name
    return keys


def panels_for(problem: Problem) -> list[Panel]:
    """x in a plane, over time or against its index; then the prices if there are any; then V."""
    first: Panel = library.quantity_profile if problem.n > library.MOST_LINES else library.quantities
    prices: Panel = library.price_profile if problem.m > library.MOST_LINES else library.prices
    if problem.n == problem.m == 1:
        first = library.phase_plane
    elif problem.n == 2:
        first = library.decision_plane
    return [first, prices, library.decay] if problem.m else [first, library.decay]


def explore(
    problem: Problem,
    *,
    method: Callable[..., Run] | None = None,
    rho: float | None = None,
    epsilon: float | None = None,
    x0: ArrayLike | None = None,
    u0: ArrayLike | None = None,
    steps: int | None = None,
    over: ClosedSet | None = None,
    controls: Sequence[str] = CONTROLS,
    panels: Sequence[Panel] | None = None,
    names: Mapping[str, str] | None = None,
    zones: bool = True,
) -> Explorer:
    """Sliders, pictures and a verdict for a problem.

    Whatever you leave out is chosen by trial runs, so that the first picture shows the path arriving.
    The problem is never rescaled. Pressing or dragging in a plane moves the start. Each of the problem's
    parameters has a slider.

    Parameters
    ----------
    problem : Problem
        The problem to explore.
    method : function, optional
        `arrow_hurwicz` or `uzawa`, to keep to one method.
    rho : float, optional
        The step size ρ to open with.
    epsilon : float, optional
        Where ε starts. It is the neighbourhood V ≤ ε of §3 to §5. For an LP, a semidefinite QP, or a problem
        on which neither system arrives, it is the ε of §6, in f - ε|x|²/2. Its label says which.
    x0, u0 : array_like, optional
        The start x(0) and u(0). Only (I) has an x(0).
    steps : int, optional
        How many steps to open with.
    over : Box or FiniteSet, optional
        The closed set A of system (II)′.
    controls : sequence of str
        Which to show, of "rho", "epsilon", "start", "steps", "method", "t" and "parameters", or single
        parameters by name. A parameter that shares a control's name takes an underscore, as in "t_".
    panels : sequence of functions, optional
        From `viz.panels`. By default, those that suit the problem's size.
    names : dict, optional
        Words from the story, for the axes, lines and sliders, such as `{"x1": "wheat", "u1": "water"}`.
    zones : bool
        False hides what theory says beside ρ and ε, so that a class can predict it first.

    Returns
    -------
    Explorer
        A widget, which a notebook shows if it ends a cell.

    Examples
    --------
    >>> explorer = explore(Problem("ln x + ln y", "2x + 5y <= 100", nonnegative=True))
    >>> explorer.words.startswith("Converged")
    True
    """
    require_problem(problem)
    if isinstance(problem.numeric, WithoutValues):
        problem.numeric.ask_for_values()
    keys = parameter_keys(problem)
    unknown = set(controls) - {*CONTROLS, *keys}
    if unknown:
        raise ProblemError(f"There is no control {sorted(unknown)}. Choose a list from {(*CONTROLS, *keys)}.")
    if not isinstance(names, Mapping | None):
        raise ProblemError('names must be a dict, such as {"x1": "wheat", "u1": "water"}.')
    given = Settings(
        rho=None if rho is None else inputs.positive(rho, "rho"),
        x0=None if x0 is None else start_x(problem, x0),
        u0=None if u0 is None else start_u(problem, u0),
        steps=None if steps is None else max(1, inputs.count(steps, "steps")),
    )
    if epsilon is not None:
        epsilon = inputs.positive(epsilon, "epsilon")
    varied = [name for key, name in keys.items() if key in controls or "parameters" in controls]
    experiment = Experiment(problem, method, over, given, epsilon, varied)
    return Explorer(experiment, controls, panels or panels_for(problem), names, zones)
