"""The steepest point of a step against log time."""

import numpy as np

from soillab.plugin import Line, LoadStep, Point, Undetermined

_REACH = 0.17  # log cycles to each side over which a slope is taken, so that one reading cannot set it
_STEPS = np.linspace(0, 1, 61)


def steepest(step: LoadStep) -> tuple[Point, Line]:
    """The inflection, and the tangent there."""
    root, settlement = step.smooth
    x = 2 * np.log10(root)
    try:
        centre = float(np.log10(step.primary.t90)) - 0.3
        first, last = max(centre - 0.7, x[0] + _REACH), min(centre + 0.7, x[-1] - _REACH)
    except Undetermined:
        first, last = x[0] + _REACH, x[-1] - _REACH
    at = first + (last - first) * _STEPS
    slope = (np.interp(at + _REACH, x, settlement) - np.interp(at - _REACH, x, settlement)) / (2 * _REACH)
    peak = int(slope.argmax())
    if last <= first or peak in (0, len(at) - 1):
        raise Undetermined("the curve has no inflection against log time")
    # The top of the slope is flat, so its middle is steadier than its highest point.
    weight = np.maximum(slope - 0.97 * slope[peak], 0)
    middle = float(at @ weight / weight.sum())
    point = Point(middle, float(np.interp(middle, x, settlement)))
    return point, Line.through(point, float(slope[peak]))
