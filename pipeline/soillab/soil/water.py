"""Properties of water between 0 and 40 °C."""

GRAVITY = 9.80665
UNIT_WEIGHT = 9.81  # kN/m3


def density(celsius: float) -> float:
    """Density [Mg/m3], after Tanaka and others (2001)."""
    return 0.99997495 * (1 - (celsius - 3.983035) ** 2 * (celsius + 301.797) / (522528.9 * (celsius + 69.34881)))


def viscosity(celsius: float) -> float:
    """Dynamic viscosity [mPa s], after Kestin, Sokolov and Wakeham (1978)."""
    below = 20 - celsius
    series = 1.2378 - 1.303e-3 * below + 3.06e-6 * below**2 + 2.55e-8 * below**3
    return float(1.002 * 10 ** (below / (celsius + 96) * series))
