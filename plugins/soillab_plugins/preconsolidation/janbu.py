import numpy as np

from soillab.plugin import Axis, CompressionCurve, Estimate, Point, Series, Undetermined, View, preconsolidation_method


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
    falls = change.min() < 0
    first = last = int(np.argmin(change if falls else change / np.diff(middle)))
    while falls and first > 0 and change[first - 1] < 0.25 * change.min():
        first -= 1
    while falls and last + 1 < len(change) and change[last + 1] < 0.25 * change.min():
        last += 1
    at = float(middle[first] + middle[last + 1]) / 2
    construction = [Series(middle, modulus, "readings"), Point(at, float(np.interp(at, middle, modulus)), "p'c")]
    return Estimate(
        10**at,
        construction,
        View(curve.view.x, Axis("Constrained modulus", "MPa")),
        doubts=[] if falls else ["the modulus never falls"],
        low=10 ** middle[first],
        high=10 ** middle[last + 1],
    )
