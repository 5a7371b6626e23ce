"""The size of a cylindrical specimen, and its specific gravity."""

import math

from soillab.plugin import Figure, Record, Table


def cross_section(record: Record, near: Table | None = None) -> Figure | None:
    """Area [mm2], from the diameter where there is one."""
    diameter, printed = record.figure("diameter", near=near), record.figure("area", near=near)
    if diameter is None:
        return printed
    area = math.pi * diameter**2 / 4
    agree = record.compare(printed, area, "the area", area * min(diameter.resolution, 0.1) / diameter)
    return Figure.of(area, diameter.place, doubts=() if agree else ("the printed area does not fit the diameter",))


def specific_gravity(record: Record, near: Table | None = None) -> Figure | None:
    """From the test's own sheets or batch.toml, else from the sample's pycnometer test."""
    return record.figure("specific_gravity", near=near) or record.borrow("specific_gravity")


def check_saturation(record: Record, saturation: float, *basis: Figure | None) -> list[str]:
    """Warn of more water than the voids can hold. Gives the doubt that this casts."""
    if saturation <= record.checks.saturation_pct:
        return []
    place = next(each.place for each in basis if each is not None)
    message = (
        f"saturation works out at {saturation:.0f} %. Check the specific gravity, the masses and the specimen's size."
    )
    record.note("oversaturated", message, place, "warning")
    return [f"saturation works out at {saturation:.0f} %"]
