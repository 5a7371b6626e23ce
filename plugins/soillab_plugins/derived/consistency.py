"""What a senior engineer would query on laying one sample's tests side by side."""

from soillab.plugin import REPORTED, Result, SampleData, check

CLASSES = ("uscs", "uscs_name", "aashto", "aashto_group_index", "plasticity_class", "swell_potential", "activity")
LIMITS = ("liquid_limit", "plastic_limit", "plasticity_index", "liquidity_index")
# How far two tests of one thing may differ: the larger of an amount and a share of their mean.
AGREEMENT = {
    "liquid_limit": (3.0, 0.1),
    "plastic_limit": (3.0, 0.15),
    "water_content": (5.0, 0.3),
    "specific_gravity": (0.1, 0.0),
    "bulk_density": (0.2, 0.0),
    "fines": (15.0, 0.0),
}


@check(title="Tests of one sample against each other")
def consistency(sample: SampleData) -> None:
    liquid, index, fines = (sample.get(name) for name in ("liquid_limit", "plasticity_index", "fines"))
    if liquid and index and liquid.value and index.value and index.value > 0.9 * (liquid.value - 8) + 0.5:
        message = f"LL {liquid.value:.0f} and PI {index.value:.0f} plot above the U-line, where no natural soil lies."
        sample.warn("above_u_line", f"{message} Check both limits.", liquid, index, doubt=LIMITS + CLASSES)
    if liquid and fines and liquid.value and fines.value is not None and fines.value < 5 and liquid.value > 50:
        message = f"only {fines.value:.1f} % is fines, yet the liquid limit is {liquid.value:.0f}."
        sample.warn(
            "tests_disagree",
            f"{message} Was a clay sieved dry, in lumps?",
            fines,
            liquid,
            doubt=("fines", "sand", "gravel", *CLASSES),
        )
    for name, (amount, share) in AGREEMENT.items():
        repeats = [each for each in sample.every(name) if each.value is not None and "assumed" not in each.note]
        low, high = (pick(repeats, key=_value, default=None) for pick in (min, max))
        if (
            low
            and high
            and low.place != high.place
            and _value(high) - _value(low) > max(amount, share * (_value(high) + _value(low)) / 2)
        ):
            message = f"{name.replace('_', ' ')} is {low.value:.4g} here and {high.value:.4g} at {high.place}."
            sample.warn("tests_disagree", f"{message} Check that both are of this sample.", low, doubt=[name])
    _check_saturation(sample)


def _value(result: Result) -> float:
    return result.value or 0.0


def _check_saturation(sample: SampleData) -> None:
    """Printed water content, density and specific gravity must leave room for the water."""
    water, bulk, gravity = (sample.get(name) for name in ("water_content", "bulk_density", "specific_gravity"))
    if (
        not (water and bulk and gravity)
        or bulk.method != REPORTED
        or any(each.code == "oversaturated" for each in sample.findings)
    ):
        return
    void_ratio = _value(gravity) * (1 + _value(water) / 100) / _value(bulk) - 1
    saturation = _value(water) * _value(gravity) / max(void_ratio, 1e-3)
    if saturation > sample.checks.saturation_pct + 3:  # three tests, on three specimens
        message = (
            f"water content, density and specific gravity give a saturation of {saturation:.0f} %. Check all three."
        )
        sample.warn(
            "oversaturated", message, bulk, water, gravity, doubt=("water_content", "bulk_density", "specific_gravity")
        )
