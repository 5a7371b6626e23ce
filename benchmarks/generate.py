"""Generated oedometer tests with known answers. Nothing here calls soillab."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from openpyxl import Workbook

STRESSES = (12.5, 25, 50, 100, 200, 400, 800, 1600, 400, 100, 25)
MINUTES = np.array([0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440])
HEIGHT_MM, DIAMETER_MM, GRAVITY = 20.0, 63.5, 2.70
_M = np.pi * (np.arange(400) + 0.5)


@dataclass(frozen=True)
class Condition:
    """What is wrong with the readings: the dial's division and noise [mm], and stray readings a test."""

    division: float = 0.001
    noise: float = 0.0
    strays: int = 0


CONDITIONS = {
    "clean": Condition(),
    "coarse dial": Condition(0.01),
    "noisy": Condition(0.002, 0.003),
    "strays": Condition(0.002, 0.001, 3),
}


@dataclass(frozen=True)
class Generated:
    """`pc` is where the two lines of the curve meet. `dial` has a row for each step: at zero, then at each time."""

    e0: float
    cc: float
    cs: float
    pc: float
    cv: list[float]
    dial: NDArray[np.float64]
    minutes: NDArray[np.float64]
    strays: list[tuple[int, int]]


def generate(
    seed: int, condition: Condition = CONDITIONS["clean"], minutes: NDArray[np.float64] = MINUTES
) -> Generated:
    """A clay with a rounded knee. Each step has an instant part, Terzaghi's curve, and creep from 95 % of it on."""
    random = np.random.default_rng(seed)
    e0, pc = random.uniform(0.9, 2.6), float(np.exp(random.uniform(np.log(60), np.log(300))))
    cc = (1 + e0) * random.uniform(0.12, 0.24)
    cs, rounding, creep_ratio = cc * random.uniform(0.08, 0.18), random.uniform(0.02, 0.08), random.uniform(0.01, 0.04)
    virgin_cv, solids = float(np.exp(random.uniform(np.log(0.5), np.log(5)))), HEIGHT_MM / (1 + e0)
    rows, rates, level, carried = [], [], 0.0, 0.0
    for stress in STRESSES:
        carried = max(carried, stress)
        beyond = rounding * np.logaddexp(0, np.log10(carried / pc) / rounding)
        change = solids * (cs * np.log10(stress / 6.25) + (cc - cs) * beyond) - level
        cv = virgin_cv * (1.0 if stress == carried > pc else 3.0) * random.uniform(0.85, 1.15)
        factor = cv * minutes / (365.25 * 1440) / ((HEIGHT_MM - level - change / 2) / 2000) ** 2
        primary = 1 - np.exp(-np.outer(factor, _M**2)) @ (2 / _M**2)
        creep = creep_ratio / np.log10(2) * np.log10(np.maximum(factor / 1.129, 1))
        instant = random.uniform(0.02, 0.15)
        shape = instant + (1 - instant - creep[-1]) * primary / primary[-1] + creep
        rows.append(level + change * np.concatenate([[0], shape]))
        rates.append(cv)
        level += change
    dial = np.array(rows) + random.normal(0, condition.noise, (len(rows), len(minutes) + 1))
    strays = [
        (int(step), int(random.integers(2, len(minutes) - 1)))
        for step in random.choice([5, 6, 7], condition.strays, replace=False)
    ]
    for step, reading in strays:
        dial[step, reading] += random.choice([-1, 1]) * random.uniform(0.3, 1.0)
    dial[:, 0] = np.concatenate([[0], dial[:-1, -1]])
    return Generated(
        e0, cc, cs, pc, rates, (np.round(dial / condition.division) * condition.division).round(4), minutes, strays
    )


def sheet(test: Generated, borehole: str, depth_m: float) -> list[list[Any]]:
    """The test as a laboratory's form: a title block, and a matrix of time by load."""
    dry = GRAVITY / (1 + test.e0) * np.pi * DIAMETER_MM**2 / 4 * HEIGHT_MM / 1000
    return [
        ["Oedometer test (generated)"],
        ["Site", "Generated"],
        ["Borehole", borehole],
        ["Depth (m)", depth_m],
        ["Water table (m)", 1.0],
        ["Height (mm)", HEIGHT_MM],
        ["Diameter (mm)", DIAMETER_MM],
        ["Specific gravity", GRAVITY],
        ["Wet mass (g)", round(dry * (1 + 0.98 * test.e0 / GRAVITY), 2)],
        ["Dry mass (g)", round(dry, 2)],
        [],
        ["Time (min)", "Dial reading (mm) under stress (kPa)"],
        [None, *STRESSES],
        *([time, *readings] for time, readings in zip([0.0, *test.minutes.tolist()], test.dial.T.tolist())),
    ]


def write(path: Path, rows: list[list[Any]]) -> None:
    """As CSV or XLSX, by the path's ending."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        return
    book = Workbook()
    for row in rows:
        book.worksheets[0].append(row)
    book.save(path)


def write_batch(
    folder: Path, seeds: range, condition: Condition = CONDITIONS["clean"], suffix: str = ".xlsx"
) -> dict[str, Generated]:
    """One file for each seed, ten samples to a borehole. Gives the known answers by file name."""
    known = {}
    for seed in seeds:
        known[name := f"test_{seed:05}{suffix}"] = generate(seed, condition)
        write(folder / name, sheet(known[name], f"BH-{seed // 10 + 1}", 1.5 + seed % 10))
    return known
