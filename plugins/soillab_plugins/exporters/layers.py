"""Design parameters by layer. docs/exports.md gives the statistics and each conversion."""

import json
import math
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import stdtrit

from soillab.plugin import Export, exporter

# The side on which a value is cautious for settlement and its duration: 1 high, -1 low.
SIDES = {
    "water_content": 1,
    "liquid_limit": 1,
    "plasticity_index": 1,
    "bulk_density": -1,
    "e0": -1,
    "cc": 1,
    "cs": 1,
    "cr": 1,
    "c_alpha": 1,
    "pc": -1,
    "ocr": -1,
    "mv": 1,
    "cv": -1,
    "k": -1,
}
LOGNORMAL = ("pc", "ocr", "mv", "cv", "k")
COLUMNS = (
    "site",
    "layer",
    "treatment",
    "top_m",
    "base_m",
    "model",
    "parameter",
    "unit",
    "method",
    "count",
    "doubtful",
    "mean",
    "standard_deviation",
    "characteristic",
    "basis",
)
LN_10 = math.log(10)


@exporter(title="Design parameters by layer", reference="EN 1997-1, 2.4.5.2")
def layers(export: Export) -> None:
    """Count, mean, scatter and a cautious mean of each parameter, and the inputs of the usual soil models."""
    strata: dict[tuple[str, str], list[sqlite3.Row]] = defaultdict(list)
    for stratum in export.rows("SELECT * FROM strata"):
        strata[stratum["site"], stratum["borehole"]].append(stratum)
    grouped: dict[tuple[str, str, str], list[dict[str, Any]]] = defaultdict(list)
    for sample in export.rows("SELECT * FROM samples ORDER BY rowid"):
        kept = {name: sample[name] for name in (*SIDES, "depth_m", "doubtful", "pc_method", "cv_method")}
        grouped[sample["site"], _layer_of(sample, export, strata), sample["treatment"]].append(kept)
    rows, nested = [], []
    for (site, name, treatment), samples in grouped.items():
        depths = [sample["depth_m"] for sample in samples if sample["depth_m"] is not None]
        layer = {
            "site": site,
            "layer": name,
            "treatment": treatment,
            "top_m": min(depths, default=None),
            "base_m": max(depths, default=None),
        }
        measured = {each["parameter"]: each for each in _statistics(samples, export)}
        entries = [*measured.values(), *_models(measured)]
        rows += [[(layer | entry).get(column) for column in COLUMNS] for entry in entries]
        nested += [layer | {"parameters": entries}] if entries else []
    export.csv("layers", COLUMNS, rows)
    export.path("layers", ".json").write_text(json.dumps(nested, indent=1, ensure_ascii=False), "utf-8")


def _layer_of(sample: sqlite3.Row, export: Export, strata: dict[tuple[str, str], list[sqlite3.Row]]) -> str:
    """A depth range of the config, else a stratum of the AGS log, else the borehole."""
    depth = sample["depth_m"]
    if depth is not None:
        for layer in export.settings.layer:
            if (
                layer.top_m <= depth < layer.base_m
                and layer.site in (None, sample["site"])
                and layer.borehole in (None, sample["borehole"])
            ):
                return layer.name
        for stratum in strata.get((sample["site"], sample["borehole"]), ()):
            if stratum["top_m"] <= depth < stratum["base_m"]:
                return stratum["name"]
    return sample["borehole"] or "All samples"


def characteristic(values: np.ndarray, side: int, lognormal: bool) -> float | None:
    """The mean at 95 % confidence, on the cautious side. One value gives none, nor does a scatter too wide for it."""
    if len(values) < 2:
        return None
    sample = np.log(values) if lognormal else values
    cautious = float(
        sample.mean() + side * stdtrit(len(values) - 1, 0.95) * sample.std(ddof=1) / math.sqrt(len(values))
    )
    return math.exp(cautious) if lognormal else cautious if cautious > 0 else None


def _statistics(samples: list[dict[str, Any]], export: Export) -> Iterator[dict[str, Any]]:
    for name, side in SIDES.items():
        given = [sample for sample in samples if isinstance(sample[name], float) and sample[name] > 0]
        if not given:
            continue
        values, lognormal = np.array([sample[name] for sample in given]), name in LOGNORMAL
        source = {"pc": "pc_method", "ocr": "pc_method", "cv": "cv_method"}.get(name)
        cautious = characteristic(values, side, lognormal)
        basis = f"{'upper' if side > 0 else 'lower'} 95 % confidence limit of the {'geometric ' * lognormal}mean"
        yield {
            "model": "measured",
            "parameter": name,
            "unit": export.parameters[name].unit,
            "method": " ".join(sorted({sample[source] or "" for sample in given})) if source else "",
            "count": len(values),
            "doubtful": sum(name in sample["doubtful"].split() for sample in given),
            "mean": float(values.mean()),
            "standard_deviation": float(values.std(ddof=1)) if len(values) > 1 else None,
            "characteristic": cautious,
            "basis": basis if cautious else "too few samples for a characteristic value",
        }


def _models(measured: dict[str, dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Each conversion on the means, and again on the characteristic values."""
    rebound = "cr" if "cr" in measured else "cs"
    conversions: list[tuple[str, str, str, str, tuple[str, ...], Any]] = [
        *(
            ("cc_cr", name, measured[name]["unit"], name, (name,), float)
            for name in ("cc", "e0", "ocr", "cv")
            if name in measured
        ),
        ("cc_cr", "cr", "", rebound, (rebound,), float),
        ("modified_cam_clay", "lambda", "", "cc / ln 10", ("cc",), lambda cc: cc / LN_10),
        ("modified_cam_clay", "kappa", "", f"{rebound} / ln 10", (rebound,), lambda cr: cr / LN_10),
        ("soft_soil", "lambda_star", "", "cc / (ln 10 (1 + e0))", ("cc", "e0"), lambda cc, e0: cc / LN_10 / (1 + e0)),
        (
            "soft_soil",
            "kappa_star",
            "",
            f"2 {rebound} / (ln 10 (1 + e0))",
            (rebound, "e0"),
            lambda cr, e0: 2 * cr / LN_10 / (1 + e0),
        ),
        (
            "soft_soil",
            "mu_star",
            "",
            "c_alpha / (ln 10 (1 + e0))",
            ("c_alpha", "e0"),
            lambda creep, e0: creep / LN_10 / (1 + e0),
        ),
        ("linear", "oedometer_modulus", "kPa", "1 / mv", ("mv",), lambda mv: 1000 / mv),
    ]
    for model, name, unit, formula, inputs, convert in conversions:
        if all(each in measured for each in inputs):
            means, cautious = ([measured[each][column] for each in inputs] for column in ("mean", "characteristic"))
            yield {
                "model": model,
                "parameter": name,
                "unit": unit,
                "method": measured[inputs[0]]["method"],
                "count": min(measured[each]["count"] for each in inputs),
                "doubtful": max(measured[each]["doubtful"] for each in inputs),
                "mean": convert(*means),
                "standard_deviation": None,
                "characteristic": None if None in cautious else convert(*cautious),
                "basis": formula,
            }
