"""One meaning for each colour throughout the course, each with its own line or marker as well.

The colours are from Okabe and Ito's palette for colour-blind readers, some darkened for projectors.

Attributes
----------
RUN, RIVAL : dict
    Lines for the run under study, and for one to compare it with.
THEORY, CURVE, EPSILON : dict
    Lines for a prediction or bound, a function of the problem, and the edge of the neighbourhood.
START, NOW, TROUBLE : dict
    Markers for the first point, the latest point, and a step that went wrong.
SADDLE, SADDLE_SET, REGULARISED : dict
    The saddle-point, a whole set of them, and the optimum x_ε of §6.
FEASIBLE, CONTOUR : str
    Colours for the feasible set and for level curves.

Examples
--------
>>> from uzawa_teach.viz import figure, style
>>> fig, ax = figure()
>>> (line,) = ax.plot([4, 2, 1], **style.RUN)
>>> line.get_color() == style.BLUE
True
"""

from typing import Any

BLUE, PURPLE, GREEN, RED, AMBER, GREY = "#0072B2", "#A8488A", "#00845F", "#D55E00", "#B87A00", "#666666"

Style = dict[str, Any]  # matplotlib's keywords, each of which has its own type

RUN: Style = {"color": BLUE, "linewidth": 1.5}  # the run under study
RIVAL: Style = {"color": PURPLE, "linewidth": 1.5, "linestyle": (0, (4, 1.5))}  # one to compare it with
THEORY: Style = {"color": "black", "linewidth": 1.1, "linestyle": ":"}  # a prediction or a bound
CURVE: Style = {"color": GREY, "linewidth": 1.8}  # a function of the problem itself
EPSILON: Style = {"color": GREEN, "linewidth": 1.2, "linestyle": "-."}  # the neighbourhood
TROUBLE: Style = {"color": RED, "linestyle": "", "marker": "^", "markersize": 4, "markeredgewidth": 0}
START: Style = {"color": "black", "linestyle": "", "marker": "s", "markerfacecolor": "white", "zorder": 4}
NOW: Style = {"color": BLUE, "linestyle": "", "marker": "o", "markeredgecolor": "white", "zorder": 6}
SADDLE: Style = {"color": "black", "linestyle": "", "marker": "*", "markersize": 14, "zorder": 5}
SADDLE |= {"markerfacecolor": "#F2C81E", "markeredgewidth": 0.8}
SADDLE_SET: Style = {"color": "#D4AC0D", "linewidth": 5, "solid_capstyle": "round", "zorder": 1.8}
REGULARISED: Style = {**SADDLE, "marker": "D", "markersize": 5, "markerfacecolor": "white"}  # x_ε
FEASIBLE = "#E3EDF5"
CONTOUR = "#C4C4C4"

# Series. Indigo and wine are from Paul Tol's "muted" palette. Light and dark take turns, since a difference
# in lightness survives every kind of colour blindness. No price looks like a quantity in colour and dashes.
_INDIGO, _TEAL, _WINE, _SKY, _INK = "#332288", "#2E9C8B", "#882255", "#7B8FF0", "#222222"
_PRICES = (AMBER, _INDIGO, _TEAL, _WINE, _SKY, _INK)
_QUANTITIES = (BLUE, _WINE, AMBER, _INK, "#3AA590", _INDIGO)
_DASHES = ("-", (0, (6, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (2.5, 1.2)), (0, (4, 1, 1, 1, 1, 1)))


def price(k: int) -> Style:
    """The line for u_k over time. Six in a row differ in colour, and neighbours in dashes too.

    Parameters
    ----------
    k : int
        Which price, counted from 0.

    Returns
    -------
    dict
        Keywords for `ax.plot`.

    Examples
    --------
    >>> price(0)["color"] == AMBER
    True
    """
    return {"color": _PRICES[k % 6], "linewidth": 1.5, "linestyle": _DASHES[k % 5]}


def quantity(j: int) -> Style:
    """The line for x_j over time. Six in a row differ in colour, and neighbours in dashes too.

    Parameters
    ----------
    j : int
        Which quantity, counted from 0.

    Returns
    -------
    dict
        Keywords for `ax.plot`.

    Examples
    --------
    >>> quantity(0)["color"] == BLUE
    True
    """
    return {"color": _QUANTITIES[j % 6], "linewidth": 1.5, "linestyle": _DASHES[j % 5]}
