"""Test a problem against the chapter's assumptions (a) to (e)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..errors import NoSaddlePoint
from ..model.inputs import Array, show
from ..model.numeric import Function, Numeric
from ..model.sampling import around, inside
from ..model.sets import Box, domain
from .climbing import Task, climb
from .concavity import FLAT, bend, curvatures, curves_upward, has_values
from .feasibility import Interior, deepest_point
from .linear import feasible_set
from .report import Finding, Report
from .saddle import Saddle
from .search import is_feasible, rough_edges, varied_starts

STRAIGHT = 1e-20  # a long chord this near to f, relative to f, lies on it but for round-off in its direction
MOSTLY = 0.8  # of the chords must be straight. Far out, round-off in a Hessian may point one the wrong way.
LONG_CHORD = 0.1  # relative
CHORDS = 30  # they are measured in high precision, which is slow
PRICE_LEVELS = np.logspace(-2, 2, 10)  # in units: the sizes of the random prices at which (d) is tried
LONE_PRICES = 20  # it is also tried with a price on one constraint alone, for up to so many
NEXT_DOOR = 1e-4  # a relative step from x̄, at which to see how large f_xx would normally be
VANISHING = 1e-6  # f_xx is singular at x̄ if it is this small beside that
FAR_OUT = 1e9  # times the units: a feasible point this far away suggests an unbounded set


def check(model: Numeric, saddle: Callable[[], Saddle], response_from: Callable[[Array], Function]) -> Report:
    """The findings, given the ways to find the saddle-point, and x(u) from a start."""
    model = model.dense("Checking the assumptions")
    box = domain(model)
    with np.errstate(all="ignore"):
        start, interior = inside(model, box), deepest_point(model, box)
        concave = _concave(model, box, start)
        findings = {
            "a": _smooth(model, box, start, concave) if concave.holds else concave,
            "b": _slater(model, interior),
            "c": _strictly_concave(model, box, start),
            "d": _finite_maximum(model, box, concave, response_from),
            "e": _bounded(model, box, interior),
        }
        if not model.has_precise_values:
            findings = {letter: replace(found, proved=False) for letter, found in findings.items()}
        try:
            x_bar, outcome = saddle().x, "The problem has a saddle-point."
        except NoSaddlePoint as error:
            x_bar, outcome = None, str(error)
        return Report(findings, _lacking(model, box, findings, x_bar), outcome)


def _lacking(
    model: Numeric, box: Box, findings: dict[str, Finding], x_bar: Array | None
) -> dict[int, list[str]]:
    """What each theorem needs and does not have."""
    linear = bool(model.linear_rows.all())
    curved = x_bar is not None and _definite_at(model, box, x_bar)
    needs: dict[int, tuple[str, dict[str, bool | None]]] = {
        1: ("abc", {}),
        2: ("abcd", {}),
        4: ("abcd", {"linear constraints": linear, "f_xx negative definite at x̄": curved}),
        5: ("b", {"a QP with A positive definite": model.kind == "definite"}),
        6: ("be", {"a linear programme": model.kind == "zero"}),
    }
    lacking = {}
    for number, (letters, others) in needs.items():
        conditions = {f"({letter})": findings[letter].holds for letter in letters} | others
        conditions["a saddle-point"] = x_bar is not None
        lacking[number] = [name for name, met in conditions.items() if not met]
    return lacking


def _definite_at(model: Numeric, box: Box, x: Array) -> bool:
    if model.kind != "general":
        return model.kind == "definite"
    zero, next_door = np.zeros(model.m), box.clip(x + NEXT_DOOR * np.where(x == 0, model.units.x, x))
    size = np.sqrt(np.abs(np.diag(model.phi_xx(next_door, zero))))
    scaled = model.phi_xx(x, zero) / np.outer(size, size)
    return bool(np.isfinite(scaled).all() and np.linalg.eigvalsh(scaled)[-1] < -VANISHING)


def _concave(model: Numeric, box: Box, start: Array) -> Finding:
    if model.kind == "indefinite":
        reason = "f is not concave: its Hessian has a positive eigenvalue everywhere."
        return Finding(False, True, reason, np.zeros(model.n))
    if model.concave_quadratic:
        return Finding(True, True, "g is linear and the Hessian of f has no positive eigenvalue.")

    proved = True
    for k, weights in enumerate(np.eye(1 + model.m)):
        name, shape = f"g{k}" if k else "f", model.rules.shapes[k]
        if k and model.equality[k - 1] and shape != "affine":
            return Finding(False, shape is not None, f"{name} is an equality that is not linear.")
        if shape in ("affine", "concave"):
            continue
        proved = False
        witness = curves_upward(model, box, start, weights[1:], weights[0], cross_poles=True)
        if witness is not None:
            return Finding(
                False, True, f"{name} is not concave: it curves upward at x = {show(witness)}.", witness
            )
    if proved:
        return Finding(True, True, "f and g are built from concave pieces.")
    return Finding(True, False, "No Hessian curves upward at the sample points.")


def _smooth(model: Numeric, box: Box, start: Array, concave: Finding) -> Finding:
    """The rest of (a), for f and g that are concave wherever they are defined."""
    if model.rules.smooth:
        return concave
    on_axes = start * (1 - np.eye(model.n))
    edges = box.clip(np.vstack((np.zeros(model.n), on_axes, model.rules.edges)))
    rough = [x for x in edges[~model.smooth(edges)] if model.in_range(x)]
    # At an edge, 0 × infinity in a formula may hide a derivative that exists. An infinite slope is real.
    certain = [
        x
        for x in rough
        if not model.defined(x) or np.isinf(model.f_x(x)).any() or np.isinf(model.g_x(x)).any()
    ]
    if not certain:
        points = around(model, box, start, cross_poles=True, undefined=True)[:CHORDS]
        certain = [x for x in points if not has_values(model, x)]
    if not certain and not rough:
        return Finding(True, False, concave.reason)
    x = (certain or rough)[0]
    how = "concave" if concave.proved else "concave at the sample points"
    reason = f"f or g has no derivative at x = {show(x)}. Where they are defined, they are {how}."
    return Finding(False, bool(certain), reason, x)


def _slater(model: Numeric, interior: Interior) -> Finding:
    x, room, certain = interior
    if room == "some":
        which = "The equalities hold, and every other" if model.equality.any() else "Every"
        return Finding(True, certain, f"{which} g_k is positive at x = {show(x)}.", x)
    if room == "infeasible":
        reason = "No x is feasible." if certain else "No feasible x was found at which f and g have values."
        return Finding(False, certain, reason)
    if certain:
        return Finding(False, True, f"x = {show(x)} is feasible, but no point makes every g_k positive.", x)
    return Finding(False, False, f"No x was found with every g_k positive. The nearest was x = {show(x)}.", x)


def _strictly_concave(model: Numeric, box: Box, start: Array) -> Finding:
    if model.kind == "definite":
        return Finding(True, True, "The Hessian of f is negative definite.")
    if model.rules.strictly_concave:
        return Finding(True, True, "f is built from pieces that between them curve down in every direction.")
    zero = np.zeros(model.m)
    quadratic = model.rules.f_kind is not None
    if not model.concave_quadratic:
        witness = curves_upward(model, box, start, zero, cross_poles=True)
        if witness is not None:
            return Finding(False, True, f"f curves upward at x = {show(witness)}.", witness)

    points, roots, directions = curvatures(model, box, start, zero, cross_poles=True)
    chosen = [0] if quadratic else range(0, len(points), 1 + len(points) // CHORDS)
    if quadratic:
        straight = np.array([True])
    else:
        bends = np.array([bend(model, box, points[k], LONG_CHORD * directions[k], zero) for k in chosen])
        straight = np.abs(bends[~np.isnan(bends)]) <= STRAIGHT
    if len(straight) and straight[0] and straight.mean() >= MOSTLY:
        flat = directions[0] / np.linalg.norm(directions[0])
        reason = f"f is linear along the direction {show(flat)} from x = {show(points[0])}."
        return Finding(False, quadratic, reason, flat)
    if (roots < -FLAT).any():
        return Finding(
            True, False, "The Hessian of f is negative definite at sample points, and positive at none."
        )
    return Finding(None, False, "The Hessian of f is singular at the sample points.")


def _finite_maximum(
    model: Numeric, box: Box, concave: Finding, response_from: Callable[[Array], Function]
) -> Finding:
    if concave.holds and concave.proved and model.rules.smooth and model.rules.f_kind == "definite":
        return Finding(True, True, "φ lies below a downward parabola for every u ≥ 0.")

    # Where x(u) comes from linear algebra or from a formula, its failure is a proof.
    exact = model.kind != "general" or bool(model.exact_response and model.exact_response.separable)
    m = model.m
    scattered = np.random.default_rng(0).exponential(size=(len(PRICE_LEVELS), m)) * PRICE_LEVELS[:, None]
    starts = [inside(model, box)] if concave.holds else varied_starts(model, box)
    for u in np.vstack((np.zeros(m), np.eye(min(m, LONE_PRICES), m), scattered)) * model.units.u:
        if not all(np.isfinite(response_from(x)(u)).all() for x in starts):
            if exact:
                return Finding(False, True, f"φ(x, u) has no maximum in x at u = {show(u)}.", u)
            return Finding(False, False, f"No maximum of φ(x, u) in x was found at u = {show(u)}.", u)
    if concave.holds:
        return Finding(True, False, "φ(x, u) has a maximum in x at each sample u.")
    return Finding(None, False, "Only local maxima of φ can be found, since it is not concave.")


def _bounded(model: Numeric, box: Box, interior: Interior) -> Finding:
    if interior.room == "infeasible":
        return Finding(None, False, "No feasible point was found.")
    if model.linear_rows.all():
        if feasible_set(model, box).bounded():
            return Finding(True, True, "The feasible set is a bounded polyhedron.")
        return Finding(False, True, "The feasible set holds a whole ray.")
    start, unit = interior.x, model.units.x
    for direction in np.vstack((np.eye(model.n), -np.eye(model.n))):
        task = Task(direction.dot, lambda _, slope=direction: slope, model.g, model.g_x, model.equality)  # type: ignore[misc]
        for x in climb(task, box, start, unit, rough_edges(model, start)):
            if (np.abs(x) > FAR_OUT * unit).any() and is_feasible(model, x):
                return Finding(False, False, f"Feasible points lie as far out as x = {show(x)}.", x)
    return Finding(True, False, "A search along each axis stayed within bounds.")
