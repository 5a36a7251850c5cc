"""What lies under a path in a plane. It covers the axes' present limits, and depends only on the problem."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..model.inputs import Array
from ..problem import Problem
from ..runs.run import Run
from . import shapes, style

MOST_WALLS = 60  # more would hide the feasible set
GRID = 160  # points along each side: level curves look smooth, and are still quick to find
LEVELS = np.linspace(0.02, 0.98, 13)  # the share of the picture that lies below each level curve


class Scenery(PathPatch):
    """Level curves or a region. `ax.contour` takes too long for a slider that moves them in each frame."""

    def __init__(self, path: Path, **look: Any) -> None:
        super().__init__(path, **look)
        self.look = look


class Backdrop:
    """Scenery that belongs to each frame, but is worked out again only when the problem changes."""

    def __init__(self) -> None:
        self.problem: Problem | None = None
        self.pieces: dict[Axes, list[Scenery]] = {}

    def draw(self, ax: Axes, painter: Callable[[Axes, Run], object], run: Run) -> None:
        if run.problem is not self.problem:
            self.problem, self.pieces = run.problem, {}
        if ax in self.pieces:
            for piece in self.pieces[ax]:
                shapes.add(ax, Scenery(piece.get_path(), **piece.look))
        else:
            painter(ax, run)
            self.pieces[ax] = [patch for patch in ax.patches if isinstance(patch, Scenery)]


def lagrangian(ax: Axes, run: Run) -> None:
    """Contours of φ(x, u), for one variable and one constraint."""
    x, u = _grid(ax)
    model = (run.problem.original or run.problem).numeric
    _contours(ax, x, u, model.phi(x[..., None], u[..., None]))


def feasible_set(ax: Axes, problem: Problem) -> None:
    """The set g(x) ≥ 0 with its walls, and the level curves of f, for two variables."""
    across, up = _grid(ax)
    grid = np.stack((across, up), axis=-1)
    walls = problem.numeric.g(grid)
    if problem.nonnegative:
        walls = np.concatenate((walls, grid), axis=-1)
    walls = np.ma.masked_invalid(walls)
    if not problem.equality.any():
        inside = walls.filled(-1).min(axis=-1, initial=1)
        pieces = contour_generator(across, up, inside, fill_type="OuterCode").filled(0, 2)
        region = Path.make_compound_path(*map(Path, *pieces))
        shapes.add(ax, Scenery(region, facecolor=style.FEASIBLE, linewidth=0, zorder=0))
    for wall in np.moveaxis(walls, -1, 0)[:MOST_WALLS]:
        if wall.count() and wall.min() < 0 < wall.max():
            _curves(ax, across, up, wall, [0], color=style.GREY, linewidth=1, zorder=1.2)
    _contours(ax, across, up, problem.numeric.f(grid))


def decisions(ax: Axes, run: Run) -> None:
    """`feasible_set` for a run's problem, without any ε."""
    feasible_set(ax, run.problem.original or run.problem)


def dual(ax: Axes, run: Run) -> bool:
    """Contours of φ(x(u), u), for two constraints. Returns False unless it is a plain QP."""
    problem, model = run.problem, run.problem.numeric
    if model.kind != "definite" or problem.nonnegative or problem.original or run.over:
        return False
    if not model.exact_response:
        return False
    across, up = _grid(ax)
    grid = np.stack((across, up), axis=-1)
    _contours(ax, across, up, model.phi(model.exact_response.function(grid), grid))
    return True


def _grid(ax: Axes) -> tuple[Array, Array]:
    """Points that cover a plane."""
    across, up = np.meshgrid(np.linspace(*ax.get_xlim(), GRID), np.linspace(*ax.get_ylim(), GRID))
    return across, up


def _contours(ax: Axes, across: Array, up: Array, heights: Array) -> None:
    """Level curves, spread evenly over the picture."""
    known = heights[np.isfinite(heights)]
    if known.size and np.ptp(known) > 0:
        levels = np.unique(np.quantile(known, LEVELS))
        _curves(ax, across, up, heights, levels, color=style.CONTOUR, linewidth=0.7, zorder=1)


def _curves(ax: Axes, across: Array, up: Array, heights: Array, levels: Iterable[float], **look: Any) -> None:
    tracer = contour_generator(across, up, np.ma.masked_invalid(heights), line_type="Separate")
    curves = [Path(np.asarray(curve)) for level in levels for curve in tracer.lines(level)]
    shapes.add(ax, Scenery(Path.make_compound_path(*curves), fill=False, joinstyle="round", **look))
