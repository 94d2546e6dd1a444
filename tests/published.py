"""The published tables that the tests check against. tables/README.md cites them."""

import csv
from collections import defaultdict
from pathlib import Path


def _value(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


def table(name):
    """The rows that are not marked as suspect, with numbers as numbers."""
    with (Path(__file__).parent / "tables" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = [{key: _value(cell) for key, cell in row.items()} for row in csv.DictReader(file)]
    return [row for row in rows if row.get("status", "ok") == "ok"]


def grouped(rows, *keys):
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups
