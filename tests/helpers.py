import csv
import json
import os
import re
from pathlib import Path

import pytest

import etaxi

ROOT = Path(__file__).parent.parent
CASES = Path(__file__).parent / "cases"
OPTIMA = {
    row["case"]: float(row["objective"]) if row["objective"] else None
    for row in csv.DictReader((CASES / "optima.csv").read_text().splitlines())
}
FEASIBLE = [name for name, value in OPTIMA.items() if value is not None]
BLOCK = re.compile(r"^```(python|sh|json|csv|text)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
"""A fenced block of the manual: its language, the file that it is saved as, and its text."""
slow = pytest.mark.skipif("ETAXI_RANDOM_INSTANCES" not in os.environ, reason="runs in make test-exhaustive")


def case(name):
    return etaxi.read(CASES / f"{name}.json")


def case_document(name):
    return json.loads((CASES / f"{name}.json").read_text())


def on_a_line(customers, stations=(), taxi=(), depot=(), **top):
    """An instance on the x axis where one km takes one minute and one kWh."""
    usual = {"id": "ev", "payload": 10, "battery": 20, "speed": 60, "charge_time": 1, "consumption": 1}
    return etaxi.from_dict(
        {
            "objective": "distance",
            "depot": {"id": "D", "x": 0, "y": 0, **dict(depot)},
            "customers": [{"id": f"C{n}", "y": 0, **node} for n, node in enumerate(customers, 1)],
            "stations": [{"id": f"S{n}", "y": 0, **node} for n, node in enumerate(stations, 1)],
            "vehicle_types": [usual | dict(taxi)],
            **top,
        }
    )
