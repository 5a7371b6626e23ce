import numpy as np

from soillab.plugin import Array, Estimate, LoadStep, Series, Undetermined, consolidation_rate_method, terzaghi

# The curve has one shape against log time factor, so it is tabulated once.
_LOG_FACTOR = np.linspace(-9, 9, 3601)
_DEGREE = terzaghi.degree(10**_LOG_FACTOR)
_CREEP = np.log10(1 + 10 ** (3 * _LOG_FACTOR)) / 3  # sets in around a time factor of 1, then one unit a log cycle


@consolidation_rate_method(title="Terzaghi fit", reference="Terzaghi (1925), with Buisman's (1936) creep")
def terzaghi_fit(step: LoadStep) -> Estimate:
    """cv [m2/yr] by least squares of s = instant + primary U(T) + creep per log cycle after T = 1."""
    step.smooth  # noqa: B018 (refuses a step that hardly moves)
    time, settlement = step.thinned
    if step.straight_min:
        chosen = (time >= step.straight_min[0]) & (time <= step.straight_min[1])
        time, settlement = time[chosen], settlement[chosen]
    if len(time) < 6:
        raise Undetermined("the fit needs six readings")
    x = np.log10(time)
    if step.lean and len(time) > 9:  # seating disturbs the first readings, and the shape of creep the last
        x, settlement = (x[:-1], settlement[:-1]) if step.lean < 0 else (x[2:], settlement[2:])
    # The model is linear but for the time at T = 1, which is searched on a coarse grid and then a fine one.
    # It keeps near the root-time answer, since a tiny primary phase with a huge creep can fit as well.
    try:
        trials = np.log10(step.primary.t90) + np.linspace(-0.8, 0.8, 17)
    except Undetermined:
        trials = np.linspace(x[0], x[-1] + 0.6, 36)
    best = int(_fit(x, settlement, trials)[0].argmin())
    if best in (0, len(trials) - 1):
        raise Undetermined("the fit cannot tell primary consolidation from creep")
    trials = np.linspace(trials[best - 1], trials[best + 1], 41)
    misfit, amounts = _fit(x, settlement, trials)
    best = int(misfit.argmin())
    instant, primary, creep = (float(each[best]) for each in amounts)
    if primary <= 0:
        raise Undetermined("the fit finds no primary consolidation")
    fine = 2 * np.log10(step.smooth[0])
    model = instant + primary * np.interp(fine - trials[best], _LOG_FACTOR, _DEGREE)
    model += creep * np.interp(fine - trials[best], _LOG_FACTOR, _CREEP)
    poor = np.sqrt(max(misfit[best], 0) / len(x)) > max(0.04 * primary, step.resolution)
    return Estimate(
        step.cv(1.0, 10 ** trials[best]),
        [step.log_readings[0], Series(fine, model, "fitted curve", "curve")],
        step.log_view,
        doubts=["Terzaghi's curve fits the readings poorly"] if poor else [],
    )


def _fit(x: Array, settlement: Array, trials: Array) -> tuple[Array, tuple[Array, Array, Array]]:
    """For each trial, the sum of squared misfits and the (instant, primary, creep) that give it.

    Creep is not negative.
    """
    factor = x - trials[:, None]
    degree, creep = np.interp(factor, _LOG_FACTOR, _DEGREE), np.interp(factor, _LOG_FACTOR, _CREEP)
    means = degree.sum(axis=1) / len(x), creep.sum(axis=1) / len(x), settlement.sum() / len(x)
    u, c, s = degree - means[0][:, None], creep - means[1][:, None], settlement - means[2]
    uu, uc, cc, us, cs = (u * u).sum(axis=1), (u * c).sum(axis=1), (c * c).sum(axis=1), u @ s, c @ s
    slope = np.maximum((uu * cs - uc * us) / np.maximum(uu * cc - uc**2, 1e-14), 0)
    primary = (us - slope * uc) / np.maximum(uu, 1e-14)
    return s @ s - primary * us - slope * cs, (means[2] - primary * means[0] - slope * means[1], primary, slope)
