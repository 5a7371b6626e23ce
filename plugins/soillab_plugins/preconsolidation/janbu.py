import numpy as np

from soillab.plugin import (
    Axis,
    CompressionCurve,
    Estimate,
    Point,
    Series,
    Shape,
    Undetermined,
    View,
    preconsolidation_method,
)


@preconsolidation_method(title="Janbu", reference="Janbu (1969)")
def janbu(curve: CompressionCurve) -> Estimate:
    """Yield stress [kPa] midway down the fall of the constrained modulus, from its peak to its low on the virgin line.

    Doubled loads often hide the fall. The stress at which the modulus falls furthest behind its trend then stands in.
    """
    x, y = curve.loading
    if len(x) < 4:
        raise Undetermined("the test has fewer than four loading steps")
    strain = -np.diff(y) / (1 + curve.e0)
    steps = np.flatnonzero(strain[: curve.virgin_points.start + 2] > 0)
    if len(steps) < 2:
        raise Undetermined("fewer than two steps compress the specimen before the virgin line")
    middle = (x[:-1] + x[1:])[steps] / 2
    modulus = np.diff(curve.loading.stress)[steps] / strain[steps] / 1000
    change = np.diff(np.log(modulus))
    # A fall long before the virgin line is the specimen bedding in, not yielding.
    near = np.where(steps[1:] >= min(curve.virgin_points.start - 1, steps[-1]), change / np.diff(middle), np.inf)
    first = last = int(near.argmin())
    falls, steepest = change[first] < 0, change[first]
    while falls and first > 0 and change[first - 1] < 0.25 * steepest:
        first -= 1
    while falls and last + 1 < len(change) and change[last + 1] < 0.25 * steepest:
        last += 1
    at = float(middle[first] + middle[last + 1]) / 2
    construction: list[Shape] = [
        Series(middle, modulus, "readings"),
        Point(at, float(np.interp(at, middle, modulus)), "p'c"),
    ]
    return Estimate(
        10**at,
        construction,
        View(curve.view.x, Axis("Constrained modulus", "MPa")),
        doubts=[] if falls else ["the modulus does not fall near the virgin line"],
        low=10 ** middle[first],
        high=10 ** middle[last + 1],
    )
