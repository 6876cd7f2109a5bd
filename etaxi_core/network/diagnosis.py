"""Plain reasons why an instance has no plan. Each one is a proof, with no triangle inequality assumed."""

import numpy as np

from etaxi_core.network.network import Network

_MOST_REASONS = 10


def reasons_for_no_plan(network: Network) -> list[str]:
    if not network.customers:
        return []
    instance, taxis = network.instance, network.taxis
    kinds = np.flatnonzero(taxis["count"]).tolist()
    if not kinds:
        return ["Every vehicle type has a count of 0."]
    demand = network.nodes["demand"]
    fits = [demand <= taxis["payload"][k] for k in kinds]
    in_time = [fit & _in_time(network, k, fit) for k, fit in zip(kinds, fits, strict=True)]
    in_range = [ok & _in_range(network, k, ok) for k, ok in zip(kinds, in_time, strict=True)]
    largest = max(instance.vehicle_types[k].payload for k in kinds)
    reasons = []
    for c in [c for c in network.customers if not any(ok[c] for ok in in_range)][:_MOST_REASONS]:
        name = instance.nodes[c].id
        if not any(fit[c] for fit in fits):
            reason = f"is too heavy: {demand[c]:g} kg, where the largest payload is {largest:g} kg"
        elif not any(ok[c] for ok in in_time):
            closes = instance.time_text(instance.nodes[c].latest)
            reason = (
                f"is too late: no taxi that can carry it can start there by {closes} "
                "and be back before the depot closes"
            )
        else:
            reason = "is out of range: no taxi that could serve it can get there and on to a charger"
        reasons.append(f"Customer {name} {reason}.")
    return reasons or _too_much_load(network, kinds)


def _too_much_load(network: Network, kinds: list[int]) -> list[str]:
    """Loads of at least some weight can only ride in the taxis whose payload is at least that."""
    demand, taxis = np.sort(network.nodes["demand"])[::-1], network.taxis[kinds]
    able = demand[:, None] <= taxis["payload"]
    room = able @ (taxis["payload"] * taxis["count"])
    for last in np.flatnonzero(demand.cumsum() > room * (1 + 1e-12)).tolist():
        return [
            f"The loads of {demand[last]:g} kg or more weigh at least {demand[: last + 1].sum():g} kg, "
            f"and the taxis that can take such a load carry {round(room[last], 3):g} kg in all."
        ]
    return []


def _least(network: Network, name: str, k: int, sources: np.ndarray, direct_will_do: bool) -> np.ndarray:
    """For each node, the least time or energy from the sources and then to them, as two rows."""
    taxi = network.taxis[k]
    layer = network.layers[taxi[f"{name}_layer"]]
    rows = []
    for matrix in (layer, layer.T):
        least = matrix[sources].min(axis=0)
        rows.append(least if direct_will_do else _relax(matrix, least))
    return np.array(rows) * taxi[f"{name}_factor"]


def _relax(matrix: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Dijkstra's algorithm, from these first estimates."""
    least, pending = least.copy(), np.ones(len(least), bool)
    for _ in range(len(least)):
        node = np.where(pending, least, np.inf).argmin()
        pending[node] = False
        np.minimum(least, least[node] + matrix[node], out=least)
    return least


def _in_time(network: Network, k: int, wanted: np.ndarray) -> np.ndarray:
    nodes = network.nodes
    for direct in (True, False):
        there, back = _least(network, "time", k, np.array([0]), direct) * (1 - 1e-12)
        start = np.maximum(nodes["earliest"][0] + there, nodes["earliest"])
        ok = (start <= nodes["latest"]) & (start + nodes["service"] + back <= nodes["latest"][0])
        if (ok | ~wanted)[network.customers].all():
            break
    return ok


def _in_range(network: Network, k: int, wanted: np.ndarray) -> np.ndarray:
    battery, is_charger = network.taxis["battery"][k], network.nodes["max_visits"] > 0
    is_charger[network.customers] = False
    for direct in (True, False):
        chargers = np.array([0])
        while True:
            there, back = _least(network, "energy", k, chargers, direct) * (1 - 1e-12)
            reached = np.union1d(chargers, np.flatnonzero(is_charger & (there <= battery)))
            ok = there + back <= battery
            if (ok | ~wanted)[network.customers].all():
                return ok
            if len(reached) == len(chargers):
                break
            chargers = reached
    return ok
