from collections.abc import Iterator
from pathlib import Path

import numpy as np

from soillab.plugin import Array, Axis, Plot, Point, Record, Rejected, Result, Series, Table, View, lab_test
from soillab_plugins.lab_tests._moulds import each_row, possible, volumes
from soillab_plugins.lab_tests._specimen import specific_gravity
from soillab_plugins.lab_tests._tins import has_tins, water_contents


@lab_test(title="Proctor compaction", form=Path(__file__).with_suffix(".toml"), reference="ASTM D698, ASTM D1557")
def compaction(record: Record) -> Iterator[Result | Plot]:
    """Optimum water content and maximum dry density, at the top of a parabola through the three highest points."""
    for table in (table for table in record.tables if table.anchor):
        water, dry = _points(record, table)
        rows = np.argsort(water + 0 * dry)[: np.isfinite(water + dry).sum()]
        water, dry = water[rows], dry[rows]
        if len(np.unique(water)) < 3:
            raise Rejected("it needs three points, each with a water content and a density.", table.place())
        shapes: list[Series | Point] = [Series(water, dry, "trials", "points")]
        if gravity := specific_gravity(record, table):
            for row in rows[water * gravity / (gravity / dry - 1) > record.checks.saturation_pct]:
                message = "this point lies above the zero-air-voids line. Check its masses and the specific gravity."
                record.warn("oversaturated", message, table.place(rows=row))
            wetter = np.linspace(water[dry.argmax()], water[-1] + 1, 30)
            shapes.append(Series(wetter, gravity / (1 + wetter * gravity / 100), "zero air voids", "curve"))
        top, doubt = int(dry.argmax()), ""
        peak = Point(float(water[top]), float(dry[top]))
        if 0 < top < len(dry) - 1 and water[top - 1] < water[top] < water[top + 1]:
            parabola = np.polynomial.Polynomial.fit(water[top - 1 : top + 2], dry[top - 1 : top + 2], 2)
            optimum = float(parabola.deriv().roots()[0])
            peak = Point(optimum, float(parabola(optimum)))
            around = np.linspace(water[top - 1], water[top + 1], 30)
            shapes.append(Series(around, np.asarray(parabola(around), dtype=float), "parabola", "curve"))
        else:
            doubt = "the densest point is not between a drier and a wetter one, so the peak was not found"
        basis = [each for each in record.tables if each is table or not each.anchor]
        yield record.result("optimum_water_content", peak.x, "proctor", *basis).doubted(doubt)
        yield record.result("max_dry_density", peak.y, "proctor", *basis).doubted(doubt)
        yield Plot(
            "Compaction",
            View(Axis("Water content", "%"), Axis("Dry density", "Mg/m3")),
            [*shapes, peak.named("optimum")],
        )


def _points(record: Record, table: Table) -> tuple[Array, Array]:
    """Water content [%] and dry density [Mg/m3] of each trial."""
    water = water_contents(record, table) if has_tins(table) else table["water_content"]
    tins = [each for each in record.tables if has_tins(each) and not each.anchor and len(each) % len(table) == 0]
    if not has_tins(table) and tins:  # a table of its own, with one tin or an equal set of tins for each trial
        water = water_contents(record, tins[0]).reshape(len(table), -1).mean(axis=1)
    bulk = table["bulk_density"]
    if table.has("wet_and_mould"):
        wet = table["wet_and_mould"] - each_row(record, table, "mould")
        if np.isnan(wet).all():
            raise Rejected(record.lacks("mould"), table.place())
        named = any(record.having(name) or name in record.batch.facts for name in ("mould_volume", "mould_diameter"))
        bulk = possible(
            record, table, wet / (volumes(record, table, "mould_volume", "mould_") if named else volumes(record, table))
        )
        if len(table) > 3 and np.isfinite(water).all() and np.isfinite(bulk).sum() * 2 == len(table):
            water = np.repeat(water.reshape(-1, 2).mean(axis=1), 2)  # two tins under each trial
    dry = bulk / (1 + water / 100)
    for row in range(len(table)):
        record.compare(table.figure("dry_density", row), dry[row], "the dry density", 0.005)
    return water, np.where(np.isnan(dry), table["dry_density"], dry)
