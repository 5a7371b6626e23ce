"""The example batches, and public data where it is at hand, against published and independently worked values."""

import csv
from pathlib import Path

import pandas as pd
import pytest

from helpers import PUBLIC

with (Path(__file__).parent / "data" / "known_values.csv").open(encoding="utf-8") as file:
    KNOWN = list(csv.DictReader(file))


def fits(column, wanted):
    """Which cells equal a text, or lie in a range written `low..high`."""
    ends = pd.to_numeric(pd.Series(wanted.split("..")), errors="coerce")
    if ends.notna().all():
        return pd.to_numeric(column, errors="coerce").between(ends.iloc[0], ends.iloc[-1])
    return column.str.lower() == wanted.lower()


def hold(done, line):
    rows = done.run[line["table"]]
    for condition in line["where"].split(";"):
        name, _, wanted = condition.partition("=")
        rows = rows[fits(rows[name], wanted)]
    if "method" in rows and (rows.method != "reported").any():
        rows = rows[rows.method != "reported"]
    assert rows.empty == (line["expect"] == "none"), line
    if line["column"]:
        assert fits(rows[line["column"]], line["expect"]).all(), (line, rows[line["column"]].tolist())


@pytest.mark.parametrize("line", KNOWN, ids=lambda line: f"{line['batch']}:{line['where']}")
def test_example(example, line):
    hold(example(line["batch"]), line)


@pytest.mark.parametrize("batch", ["ags", "classes", "curves", "limits", "logged", "loops"])
def test_public_data(example, batch):
    done = example(batch)
    assert done.run.counts["errors"] == 0
    with (PUBLIC.parent / "expected" / f"{batch}.csv").open(encoding="utf-8") as file:
        for line in csv.DictReader(file):
            hold(done, line)


def test_clean_sheets_stay_quiet(example):
    assert example("generated").said() == []
    assert example("km117").said() == []
