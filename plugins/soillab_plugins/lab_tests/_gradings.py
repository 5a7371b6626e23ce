"""What sieve, hydrometer and printed gradings share."""

import numpy as np

from soillab.plugin import Array, Place, Record


def check_falls(record: Record, size: Array, passing: Array, places: list[Place], allowed: float = 0.05) -> None:
    """Warn where more passes a finer size than a coarser one."""
    order = np.lexsort((-passing, -size))
    for coarse, fine in zip(order, order[1:]):
        if passing[fine] > passing[coarse] + allowed:
            message = (
                f"{passing[fine]:.1f} % passes {size[fine]:.3g} mm but only {passing[coarse]:.1f} % passes "
                f"{size[coarse]:.3g} mm."
            )
            record.warn("not_monotonic", f"{message} Check both figures.", places[fine])


def are_fractions(record: Record, passing: Array, place: Place) -> bool:
    """Whether percentages look like fractions of one, which is said."""
    fractions = len(passing) > 1 and 0.5 < passing.max() <= 1
    if fractions:
        record.warn(
            "ambiguous_value", "nothing passes above 1 %. If these are fractions, format them as percentages.", place
        )
    return bool(fractions)
