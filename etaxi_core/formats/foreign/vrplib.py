"""VRPLIB's instances, with capacities, and maybe time windows, mixed fleets, prizes, depots or allowed vehicles."""

import numpy as np

from etaxi_core.formats.foreign.draft import Draft, Part
from etaxi_core.formats.foreign.edge_weights import LAYOUTS, edge_weights
from etaxi_core.formats.foreign.tsplib import Tsplib, has_heading
from etaxi_core.formats.foreign.vrplib_fleet import FLEET_KEYS, add_fleet
from etaxi_core.instance import Instance

_WITH_WINDOWS = ("VRPTW", "CVRPTW", "PCVRPTW", "MDVRPTW", "SDVRPTW")
_WITH_COSTS = ("HFVRP", "PCVRPTW", "MDVRPTW", "SDVRPTW")
_CHOICES = {
    "TYPE": ("CVRP", "ACVRP", "HFVRP", *_WITH_WINDOWS),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": (*LAYOUTS, "FUNCTION"),
}
_OTHERS = (
    *("DIMENSION", "SERVICE_TIME", "PRIZE_SECTION", *FLEET_KEYS),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
)


def is_vrplib(text: str) -> bool:
    return has_heading(text, r"(?:NAME|TYPE|DIMENSION)[ \t]*:|[A-Z_]{1,40}_SECTION\b")


def parse_vrplib(text: str, name: str) -> Instance:
    """The instance in `text`. It is called `name`."""
    file = Tsplib(text, name, _CHOICES, _OTHERS)
    nodes = _nodes(file)
    # The published files of this type name no depot.
    is_first = _is_of_type(file, "SDVRPTW") and "DEPOT_SECTION" not in file and nodes
    depots = {number: nodes[number] for number in ([min(nodes)] if is_first else file.depots(nodes))}
    _add_times(file, nodes, depots)
    if "PRIZE_SECTION" in file or _is_of_type(file, "PCVRPTW"):
        _add_prizes(file, nodes, depots)
    has_costs = any(key in file for key in _OTHERS if "COST" in key or "PRIZE" in key)
    draft = Draft(objective="cost" if has_costs or len(depots) > 1 or _is_of_type(file, *_WITH_COSTS) else "distance")
    kinds = dict.fromkeys(nodes, "customers") | dict.fromkeys(depots, "depots") | {min(depots): "depot"}
    for number, node in nodes.items():
        draft.add_node(kinds[number], node)
    if file.word("EDGE_WEIGHT_TYPE") == "EXPLICIT":
        order = np.argsort([("depot", "customers", "depots").index(kind) for kind in kinds.values()], kind="stable")
        draft.settings["distances"] = edge_weights(file, len(nodes))[np.ix_(order, order)]
    elif "EDGE_WEIGHT_SECTION" in file:
        raise file.line("EDGE_WEIGHT_SECTION").error("EDGE_WEIGHT_SECTION needs the EDGE_WEIGHT_TYPE EXPLICIT")
    else:
        draft.settings["rounding"] = "nearest"
    add_fleet(draft, file, depots, {number: node for number, node in nodes.items() if number not in depots})
    return draft.finish(name)


def _is_of_type(file: Tsplib, *types: str) -> bool:
    return "TYPE" in file and file.word("TYPE") in types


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


def _add_times(file: Tsplib, nodes: dict[int, Part], depots: dict[int, Part]) -> None:
    if "TIME_WINDOW_SECTION" in file or _is_of_type(file, *_WITH_WINDOWS):
        file.fill(nodes, "TIME_WINDOW_SECTION", ("earliest", "latest"))
    if "SERVICE_TIME_SECTION" in file:
        if "SERVICE_TIME" in file:
            raise file.line("SERVICE_TIME").error("give SERVICE_TIME or SERVICE_TIME_SECTION, not both")
        file.fill(nodes, "SERVICE_TIME_SECTION", ("service",), exempt=depots)
    elif "SERVICE_TIME" in file:
        for number in nodes.keys() - depots.keys():
            file.copy(nodes[number], service="SERVICE_TIME")


def _add_prizes(file: Tsplib, nodes: dict[int, Part], depots: dict[int, Part]) -> None:
    """A prize is lost by refusing its customer. As PyVRP reads these files, one with no prize must be served."""
    file.fill(nodes, "PRIZE_SECTION", ("refusal_cost",), exempt=depots)
    for number, node in nodes.items():
        if number not in depots:
            node.values["optional"] = node.values["refusal_cost"] != 0
        elif node.values.pop("refusal_cost", 0):
            raise node.error("only a customer can have a prize", "refusal_cost")
