"""Choose what to branch on. When every feature is whole, so is every route's value."""

import math
from collections import defaultdict

from etaxi_milp.bp.features import ARC, BRANCHING_ORDER, QUOTA, SEGMENT, SERVES, Feature
from etaxi_milp.bp.master import Master, Range

Ranges = dict[Feature, Range]
_WHOLE = 1e-6
_CANDIDATES = 8


def branch(master: Master, ranges: Ranges) -> list[Ranges]:
    """The two children of a node whose master is solved, or none if its solution is whole."""
    flows: dict[Feature, float] = defaultdict(float)
    for column, value in master.in_use():
        for feature, count in column.features.items():
            flows[feature] += count * value
    fractional = {f: flow for f, flow in flows.items() if abs(flow - round(flow)) > _WHOLE}
    # Which of many taxis drives a route, and to which end, matters far less than the routes themselves.
    last = (QUOTA, SEGMENT) if master.network.instance.taxis else ()
    for kind in sorted(BRANCHING_ORDER, key=lambda kind: kind in last):
        ranked = sorted((abs(flow % 1 - 0.5), f) for f, flow in fractional.items() if f[0] == kind)
        if ranked:
            candidates = [f for _, f in ranked[: _CANDIDATES // 2 if kind == SERVES else _CANDIDATES]]
            if kind == SERVES:
                arcs = sorted((abs(flow % 1 - 0.5), f) for f, flow in fractional.items() if f[0] == ARC)
                candidates += [f for _, f in arcs[: _CANDIDATES // 2]]
            splits = [_split(ranges, f, fractional[f]) for f in candidates]
            return splits[0] if len(splits) == 1 else _strongest(master, ranges, splits)
    return []


def _split(ranges: Ranges, feature: Feature, flow: float) -> list[Ranges]:
    lower, upper = ranges.get(feature, (-math.inf, math.inf))
    return [ranges | {feature: (math.ceil(flow), upper)}, ranges | {feature: (lower, math.floor(flow))}]


def _strongest(master: Master, ranges: Ranges, splits: list[list[Ranges]]) -> list[Ranges]:
    """The split whose children raise the master most, judged without pricing."""
    base = master.objective

    def rise(child: Ranges) -> float:
        master.restrict(child)
        return min(max(master.objective - base, 1e-6), 1 + abs(base) / 20) if master.solve(primal=False) else 0.0

    best = max(splits, key=lambda children: rise(children[0]) * rise(children[1]))
    master.restrict(ranges)
    return best
