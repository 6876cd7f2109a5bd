"""VRPLIB's instances, with capacities (CVRP) and maybe time windows (VRPTW)."""

import numpy as np

from etaxi_core.formats.benchmarks.draft import NO_BATTERY_USE, ONE_KM_A_MINUTE, Draft, Part
from etaxi_core.formats.benchmarks.edge_weights import LAYOUTS, edge_weights
from etaxi_core.formats.benchmarks.tsplib import Tsplib, has_heading
from etaxi_core.instance import Instance

_WITH_WINDOWS = ("VRPTW", "CVRPTW")
_CHOICES = {
    "TYPE": ("CVRP", "ACVRP", *_WITH_WINDOWS),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": (*LAYOUTS, "FUNCTION"),
}
_OTHERS = (
    *("DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
)


def is_vrplib(text: str) -> bool:
    return has_heading(text, r"(?:NAME|TYPE|DIMENSION)[ \t]*:|[A-Z_]{1,40}_SECTION\b")


def parse_vrplib(text: str, name: str) -> Instance:
    """The instance in `text`. It is called `name`."""
    file = Tsplib(text, name, _CHOICES, _OTHERS)
    nodes = _nodes(file)
    depot = file.depot(nodes)
    _add_times(file, nodes, depot)
    draft = Draft(objective="distance")
    for number, node in nodes.items():
        draft.add_node("depot" if number == depot else "customers", node)
    if file.word("EDGE_WEIGHT_TYPE") == "EXPLICIT":
        depot_first = np.argsort([number != depot for number in nodes], kind="stable")
        draft.settings["distances"] = edge_weights(file, len(nodes))[np.ix_(depot_first, depot_first)]
    elif "EDGE_WEIGHT_SECTION" in file:
        raise file.line("EDGE_WEIGHT_SECTION").error("EDGE_WEIGHT_SECTION needs the EDGE_WEIGHT_TYPE EXPLICIT")
    else:
        draft.settings["rounding"] = "nearest"
    vehicle = file.copy(Part(id="ev", speed=ONE_KM_A_MINUTE, **NO_BATTERY_USE), payload="CAPACITY")
    draft.add("vehicle_types", file.copy(vehicle, count="VEHICLES") if "VEHICLES" in file else vehicle)
    return draft.finish(name)


def _nodes(file: Tsplib) -> dict[int, Part]:
    """Each node, with its demand and any coordinates. Beside a matrix they serve only to draw the map."""
    has_matrix = file.word("EDGE_WEIGHT_TYPE") == "EXPLICIT"
    first = "NODE_COORD_SECTION"
    if has_matrix and first not in file:
        first = "DISPLAY_DATA_SECTION" if "DISPLAY_DATA_SECTION" in file else "DEMAND_SECTION"
    nodes = file.nodes(first, ("demand",) if first == "DEMAND_SECTION" else ("x", "y"))
    if len(nodes) != (dimension := file.count("DIMENSION")):
        raise file.line(first).error(f"{first} has {len(nodes)} nodes, but DIMENSION is {dimension}")
    file.fill(nodes, "DEMAND_SECTION", ("demand",))
    return nodes


def _add_times(file: Tsplib, nodes: dict[int, Part], depot: int) -> None:
    if "TIME_WINDOW_SECTION" in file or ("TYPE" in file and file.word("TYPE") in _WITH_WINDOWS):
        file.fill(nodes, "TIME_WINDOW_SECTION", ("earliest", "latest"))
    if "SERVICE_TIME_SECTION" in file:
        if "SERVICE_TIME" in file:
            raise file.line("SERVICE_TIME").error("give SERVICE_TIME or SERVICE_TIME_SECTION, not both")
        file.fill(nodes, "SERVICE_TIME_SECTION", ("service",), exempt=[depot])
    elif "SERVICE_TIME" in file:
        for number in nodes.keys() - {depot}:
            file.copy(nodes[number], service="SERVICE_TIME")
