import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from soillab.design import influence_diameter, radial_rate
from soillab.plugin import (
    Array,
    Axis,
    Line,
    Plot,
    Record,
    Rejected,
    Result,
    Series,
    Shape,
    Table,
    Undetermined,
    View,
    lab_test,
)
from soillab_plugins.consolidation_rate._asaoka import VIEW, construct

YEAR = 365.25
INTERVALS = 10


@lab_test(
    title="Settlement plate",
    form=Path(__file__).with_suffix(".toml"),
    reference="Asaoka (1978); Tan, Inoue and Lee (1991)",
)
def settlement_plate(record: Record) -> Iterator[Result | Plot]:
    """Final settlement [mm], present degree, and cv or ch, from the record since the fill was complete."""
    for table in (table for table in record.tables if table.anchor):
        days, settlement, start = _record(record, table)
        shapes: list[Series | Line] = [Series(days, settlement, "readings")]
        for method, fit in (("asaoka", _asaoka), ("hyperbola", _hyperbola)):
            try:
                final, rate, plot = fit(days[start:] - days[start], settlement[start:])
            except Undetermined as reason:
                yield record.result(
                    "field_final_settlement", None, method, table, status="undetermined", note=str(reason)
                )
                continue
            degree = 100 * settlement[-1] / final
            doubt = "under 60 % of the final settlement has been observed" if degree < 60 else ""
            values = [("field_final_settlement", final), ("field_degree", degree), *_coefficient(record, table, rate)]
            yield from (record.result(name, value, method, table).doubted(doubt) for name, value in values)
            yield plot
            shapes.append(Line(0.0, final, f"final, {method}"))
        yield Plot("Settlement plate", View(Axis("Time", "days"), Axis("Settlement", "mm", down=True)), shapes)


def _record(record: Record, table: Table) -> tuple[Array, Array, int]:
    """Days, settlement [mm] positive downward, and the first reading under the full fill."""
    column = table.column("settlement")
    if column is None or column.counted:
        raise Rejected(
            'the settlement has no unit. Add `settlement_unit = "mm"` to batch.toml.', table.place(), "ambiguous_value"
        )
    minutes = table["date"] if table.has("date") else table["time"]
    rows = np.argsort(minutes + 0 * column.values, kind="stable")[: np.isfinite(minutes + column.values).sum()]
    if len(rows) < 5:
        raise Rejected("it needs five readings, each with a date and a settlement.", table.place())
    settlement = column.values[rows] * np.sign(column.values[rows[-1]] - column.values[rows[0]])
    for index in np.flatnonzero(np.diff(settlement) < -max(0.05 * np.ptp(settlement), 10)):
        record.warn(
            "not_monotonic",
            "the plate rises here. Check this reading and the one before.",
            table.place(column, rows[index + 1]),
        )
    fill = table["fill_height"][rows]
    start = int(np.argmax(fill >= 0.97 * np.nanmax(fill))) if np.isfinite(fill).any() else 0
    if len(rows) - start < 5:
        raise Rejected("it needs five readings under the full fill.", table.place())
    return (minutes[rows] - minutes[rows[0]]) / 1440, settlement, start


def _asaoka(days: Array, settlement: Array) -> tuple[float, float, Plot]:
    """Final settlement, and the rate [1/yr] at which what remains decays, from the last two thirds of the record."""
    times = np.linspace(days[-1] / 3, days[-1], INTERVALS + 1)
    beta, final, construction = construct(np.interp(times, days, settlement))
    return final, -math.log(beta) / (times[1] - times[0]) * YEAR, Plot("Asaoka", VIEW, construction)


def _hyperbola(days: Array, settlement: Array) -> tuple[float, float, Plot]:
    """From t / (s − s0) = c + m t.

    The asymptote 1 / m overshoots, so Tan's factor of 0.82 for 60 to 90 % is applied.
    """
    moved = settlement - settlement[0]
    late = (days >= days[-1] / 3) & (moved > 0)
    line = Line.fit(days[late], days[late] / moved[late])
    if line.slope <= 0 or line.intercept <= 0:
        raise Undetermined("the readings do not follow a hyperbola")
    shapes: list[Shape] = [
        Series(days[moved > 0], days[moved > 0] / moved[moved > 0], "readings", "points"),
        line.named("straight part"),
    ]
    plot = Plot("Hyperbola", View(Axis("Time", "days"), Axis("Time / settlement", "days/mm")), shapes)
    rate = math.pi**2 / 4 * 0.2978 * line.slope / line.intercept * YEAR
    return float(settlement[0] + max(0.8208 / line.slope, moved[-1])), rate, plot


def _coefficient(record: Record, table: Table, rate: float) -> list[tuple[str, float]]:
    """ch where there are drains, with no smear and no vertical flow; else cv."""
    if spacing := record.figure("drain_spacing", near=table):
        stated, diameter = record.text("drain_pattern").lower(), record.figure("drain_diameter", near=table)
        pattern = (
            "triangle"
            if re.search("tri|tiga", stated)
            else "square"
            if re.search("squ|empat|persegi|bujur", stated)
            else None
        )
        if pattern and diameter:
            return [("field_ch", rate / radial_rate(1.0, influence_diameter(spacing, pattern), diameter / 1000))]
        missing = "drain_diameter" if pattern else "drain_pattern"
    elif path := record.figure("drainage_path", near=table):
        return [("field_cv", 4 * rate * path**2 / math.pi**2)]
    else:
        missing = "drainage_path"
    record.note("missing_value", f"no cv or ch is back-figured. {record.lacks(missing)}", table.place())
    return []
