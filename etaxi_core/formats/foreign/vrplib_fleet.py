"""The vehicles of a VRPLIB file. Each of their numbers is a key for all of them, or a section with a row for each."""

from itertools import groupby

from etaxi_core.formats.foreign.draft import NO_BATTERY_USE, ONE_KM_A_MINUTE, Draft, Part, numbered_nodes
from etaxi_core.formats.foreign.lines import whole
from etaxi_core.formats.foreign.tsplib import Tsplib
from etaxi_core.instance import check_size

_OF_A_TYPE = {
    "payload": "CAPACITY",
    "fixed_cost": "VEHICLES_FIXED_COST",
    "cost_per_km": "VEHICLES_UNIT_DISTANCE_COST",
    "max_duration": "VEHICLES_MAX_DURATION",
}
_DEPOTS = "VEHICLES_DEPOT_SECTION"
_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
_NUMBERS = tuple(f"{key}{ending}" for key in _OF_A_TYPE.values() for ending in ("", "_SECTION"))
FLEET_KEYS = ("VEHICLES", _DEPOTS, _ALLOWED, *_NUMBERS)


def add_fleet(draft: Draft, file: Tsplib, depots: dict[int, Part], customers: dict[int, Part]) -> None:
    """Vehicles that are alike share a type. The types, or else the taxis, keep the vehicles' order, which plans use."""
    usual = Part(id="ev", speed=ONE_KM_A_MINUTE, **NO_BATTERY_USE)
    if draft.settings["objective"] == "cost":
        usual.values["cost_per_km"] = 1.0
    sections = {"depot": _DEPOTS} if _DEPOTS in file or len(depots) > 1 else {}
    for key, name in _OF_A_TYPE.items():
        if (section := f"{name}_SECTION") in file:
            if name in file:
                raise file.line(name).error(f"give {name} or {section}, not both")
            sections[key] = section
        elif name in file or key == "payload":
            file.copy(usual, **{key: name})
    if _ALLOWED in file or ("TYPE" in file and file.word("TYPE") == "SDVRPTW"):
        sections["allowed"] = _ALLOWED
    if sections:
        _add_each(draft, _vehicles(file, sections), usual, depots)
        if "allowed" in sections:
            _add_types(draft.parts["vehicle_types"], customers)
    else:
        draft.add("vehicle_types", file.copy(usual, count="VEHICLES") if "VEHICLES" in file else usual)


def _vehicles(file: Tsplib, sections: dict[str, str]) -> list[Part]:
    vehicles: list[Part] = []
    for key, section in sections.items():
        if section == _ALLOWED:
            rows = _allowed_rows(file)
        else:
            rows = numbered_nodes(file.rows(section), {"vehicle": "id", key: key}, file.numbers, "vehicle")
        count = file.count("VEHICLES") if "VEHICLES" in file else len(vehicles or rows)
        if not rows or (len(rows), min(rows), max(rows)) != (count, 1, count):
            raise file.line(section).error(f"{section} must have a row for each vehicle from 1 to {count}")
        vehicles = vehicles or [Part() for _ in rows]
        for vehicle, row in zip(vehicles, rows.values(), strict=True):
            vehicle.set(row.lines[key], **{key: row.values[key]})
    return vehicles


def _allowed_rows(file: Tsplib) -> dict[int, Part]:
    """Each row is a vehicle's number, and then those of the nodes that it may serve. A long one comes in pieces."""
    rows: dict[int, Part] = {}
    for _, pieces in groupby(file.rows(_ALLOWED), lambda piece: piece.number):
        first, *others = pieces
        number, *nodes = (value for piece in (first, *others) for value in file.numbers.all(piece))
        if (vehicle := whole(number, "a vehicle's number", first)) in rows:
            raise first.error(f"vehicle {vehicle} is repeated from {rows[vehicle].lines['allowed'].place}")
        rows[vehicle] = Part().set(first, allowed=frozenset(nodes))
    return dict(sorted(rows.items()))


def _add_types(types: list[Part], customers: dict[int, Part]) -> None:
    """Turn each type's allowed customers into each customer's `types`."""
    allowed = {kind.values["id"]: kind.values.pop("allowed") for kind in types}
    for kind in types:
        for number in sorted(allowed[kind.values["id"]] - customers.keys()):
            raise kind.lines["allowed"].error(f"{_ALLOWED} names node {number:g}, which is no customer")
    for number, customer in customers.items():
        if not (own := [name for name, numbers in allowed.items() if number in numbers]):
            raise types[0].lines["allowed"].error(f"{_ALLOWED} lets no vehicle serve node {number}")
        customer.values["types"] = own if len(own) < len(types) else None


def _add_each(draft: Draft, vehicles: list[Part], usual: Part, depots: dict[int, Part]) -> None:
    types: dict[tuple[object, ...], Part] = {}
    fleet = []
    for vehicle in vehicles:
        if (depot := vehicle.values.pop("depot", min(depots))) not in depots:
            raise vehicle.error(f"node {depot:g} is not in DEPOT_SECTION", "depot")
        fleet.append((types.setdefault(tuple(vehicle.values.values()), vehicle), depots[depot]))
    check_size(0, len(types))
    for number, kind in enumerate(types.values(), start=1):
        kind.values = usual.values | kind.values | ({"id": f"ev{number}"} if len(types) > 1 else {})
        kind.lines |= usual.lines
        draft.add("vehicle_types", kind)
    runs = [(kind, depot, len(list(alike))) for (kind, depot), alike in groupby(fleet)]
    first = 1
    for kind, depot, count in runs:
        if len(depots) == 1 and len(runs) == len(types):
            kind.values["count"] = count
        else:
            draft.add_taxis(
                depot, f"{first}-{first + count - 1}" if count > 1 else str(first), kind.values["id"], count
            )
        first += count
