"""The instances of Bruglieri, Ferone, Festa and Pisacane, whose stations have only so many plugs. Times are hours."""

import math
import re

import numpy as np

from etaxi_core.errors import shown
from etaxi_core.formats.foreign.draft import Draft, Part, numbered_nodes
from etaxi_core.formats.foreign.lines import Line
from etaxi_core.formats.foreign.tsplib import Tsplib, has_heading
from etaxi_core.instance import Instance

_COUNTS = {"N_CUSTOMERS": "customers", "N_STATIONS": "stations"}
_KEYS = (*_COUNTS, "N_VEHICLES", "Q", "R", "DMAX", "SPEED", "TMAX", "PSTART", "SERVICE", "REFUEL", "CAP", "NODES")
_KINDS = {"d": "depot", "c": "customers", "f": "stations"}
_KIND = re.compile(r"(?<=\d)[\s;,]+([a-z])(?=[\s;,])", re.IGNORECASE)
_NUDGE = 1e-8


def is_bruglieri(text: str) -> bool:
    return has_heading(text, r"N_STATIONS\b")


def parse_bruglieri(text: str, name: str) -> Instance:
    """The instance in `text`. It is called `name`. Distances are cut down to 0.01, and fuel is counted as kWh."""
    file = Tsplib(text, name, {}, _KEYS, shared_lines=_KEYS)
    if file.number("PSTART"):
        raise file.line("PSTART").error("a PSTART other than 0 is not supported")
    if "DMAX" in file and not math.isclose(file.number("DMAX") * file.number("R"), file.number("Q")):
        raise file.line("DMAX").error("DMAX must be the range of a full tank, which is Q divided by R")

    def minutes(part: Part, **keys: str) -> Part:
        for ours, theirs in keys.items():
            part.set(file.line(theirs), **{ours: 60 * file.number(theirs)})
        return part

    draft, kinds = Draft(objective="distance"), dict[Line, str]()
    rows = (_without_kind(line, kinds) for line in file.rows("NODES"))
    for node in numbered_nodes(rows, {"node": "id", "x": "x", "y": "y"}, file.numbers).values():
        kind = kinds[node.lines["id"]]
        if kind == "stations":
            file.copy(minutes(node, service="REFUEL"), plugs="CAP")
        else:
            minutes(node, **{"latest": "TMAX"} if kind == "depot" else {"service": "SERVICE"})
        draft.add_node(kind, node)
    if "depot" not in draft.parts:
        raise file.line("NODES").error("NODES has no depot, which is a node of the kind d")
    for key, kind in _COUNTS.items():
        if file.count(key) != (found := len(draft.parts.get(kind, ()))):
            raise file.line(key).error(f"{key} is {file.count(key)}, but NODES has {found}")
    vehicle = Part(id="ev", payload=0.0, charge_time=0.0)
    draft.add("vehicle_types", file.copy(vehicle, count="N_VEHICLES", battery="Q", consumption="R", speed="SPEED"))
    instance = draft.finish(name)
    x, y = np.array([node.position for node in instance.nodes]).T
    return instance.replace(distances=np.floor(100 * np.hypot(x - x[:, None], y - y[:, None]) + _NUDGE) / 100)


def _without_kind(line: Line, kinds: dict[Line, str]) -> Line:
    """The row's numbers. Its kind goes into `kinds`."""
    found = _KIND.search(line.text)
    if not found or found[1].lower() not in _KINDS:
        raise line.error(f"expected a node's number, its kind d, c or f, and its x and y; found {shown(line.text)}")
    numbers = line._replace(text=line.text[: found.start()] + line.text[found.end() :])
    kinds[numbers] = _KINDS[found[1].lower()]
    return numbers
