"""Method against method, and treated soil against untreated, over all samples."""

import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from soillab.soil.geometry import Array
from soillab.soil.results import REPORTED

TREATED = ("liquid_limit", "plasticity_index", "e0", "cc", "cs", "pc", "cv", "cbr", "max_dry_density")


class Side(NamedTuple):
    """One row for each specimen or step, one column for each method. `groups` name each row's borehole."""

    methods: list[str]
    values: Array
    doubtful: np.ndarray
    groups: list[str]
    depths: Array


class Ratio(NamedTuple):
    """The median of some ratios, their scatter as a factor, their number, and how many of them are not doubtful."""

    median: float
    scatter: float | None
    number: int
    sound: int


def side_by_side(database: sqlite3.Connection, parameter: str, methods: Sequence[str]) -> Side:
    """`pc_reload` gets a last column of true values."""
    query = (
        "SELECT sample_id || '|' || specimen || '|' || source || '|' || coalesce(step, ''), method, value, "
        "status != 'ok', "
        "trim(site || ' ' || borehole), depth_m, stress_kpa FROM results WHERE parameter = ? AND value > 0"
    )
    columns, rows = {method: index for index, method in enumerate(methods)}, dict[str, list[float]]()
    groups: list[str] = []
    width = len(methods) + 1
    for key, method, value, doubtful, group, depth, stress in database.execute(query, (parameter,)):
        if method in columns:
            if key not in rows:
                rows[key] = [np.nan] * (width - 1) + [stress or np.nan, np.nan if depth is None else depth]
                groups.append(group)
            rows[key][columns[method]] = -value if doubtful else value
    table = np.array(list(rows.values())).reshape(-1, width + 1)
    kept = [index for index in range(width - (parameter != "pc_reload")) if np.isfinite(table[:, index]).any()]
    return Side(
        [[*methods, ""][index] for index in kept], np.abs(table[:, kept]), table[:, kept] < 0, groups, table[:, -1]
    )


def ratio(side: Side, one: int, other: int) -> Ratio | None:
    """Of one column over another."""
    logs = np.log(side.values[:, one] / side.values[:, other])
    both = np.isfinite(logs)
    if not both.any():
        return None
    scatter = float(np.exp(logs[both].std(ddof=1))) if both.sum() > 1 else None
    sound = both & ~side.doubtful[:, one] & ~side.doubtful[:, other]
    return Ratio(float(np.exp(np.median(logs[both]))), scatter, int(both.sum()), int(sound.sum()))


def pairs(side: Side) -> list[tuple[str, str, Ratio]]:
    found = (
        (side.methods[j], side.methods[i], ratio(side, j, i)) for i, j in combinations(range(len(side.methods)), 2)
    )
    return [(one, other, each) for one, other, each in found if each]


def reload_bias(side: Side) -> list[tuple[str, Ratio]]:
    """Each method's p'c on reloading over the stress that the specimen was unloaded from."""
    return [(method, each) for index, method in enumerate(side.methods[:-1]) if (each := ratio(side, index, -1))]


class Treated(NamedTuple):
    """The repeats of one parameter under one treatment, and their mean's change from the untreated soil [%]."""

    soil: tuple[str, str, float | None]
    parameter: str
    treatment: str
    values: list[float]
    mean: float
    deviation: float | None
    change: float | None
    doubtful: bool


def treatments(database: sqlite3.Connection, methods: dict[str, str]) -> list[Treated]:
    """Soils at one site, borehole and depth are compared. cv is that of the same stress for all of them."""
    if not database.execute("SELECT 1 FROM samples WHERE treatment != ''").fetchone():
        return []
    rows = database.execute(
        "SELECT r.site, r.borehole, r.depth_m, r.parameter, r.treatment, r.method, r.value, r.status FROM "
        "results r JOIN "
        "(SELECT site, borehole, depth_m, max(cv_stress_kpa) AS stress FROM samples GROUP BY 1, 2, 3 HAVING "
        "max(treatment) != '') s "
        "ON (r.site, r.borehole) = (s.site, s.borehole) AND r.depth_m IS s.depth_m "
        f"WHERE r.parameter IN {TREATED} AND r.value IS NOT NULL AND (r.step IS NULL OR abs(r.stress_kpa / "
        "s.stress - 1) < 0.1) ORDER BY r.rowid"
    )
    repeats: dict[tuple, dict[str, list[tuple[float, bool]]]] = defaultdict(lambda: defaultdict(list))
    for *soil, parameter, treatment, method, value, status in rows:
        if method in (methods.get(parameter, method), REPORTED):
            repeats[tuple(soil), parameter][treatment].append((value, status != "ok"))
    found = []
    for (soil_, parameter), by_treatment in sorted(
        repeats.items(), key=lambda each: (str(each[0][0]), TREATED.index(each[0][1]))
    ):
        untreated = fmean(value for value, _ in by_treatment[""]) if "" in by_treatment else None
        for treatment, each in by_treatment.items() if len(by_treatment) > 1 else ():
            values = [value for value, _ in each]
            change = 100 * (fmean(values) / untreated - 1) if untreated and treatment else None
            deviation = stdev(values) if len(values) > 1 else None
            found.append(
                Treated(
                    soil_, parameter, treatment, values, fmean(values), deviation, change, any(bad for _, bad in each)
                )
            )
    return found
