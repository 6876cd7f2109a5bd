"""Choose what to branch on. When every feature is whole, so is every route's value."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

from etaxi_milp.bp.features import ARC, BRANCHING_ORDER, FLEET, QUOTA, SEGMENT, SERVES, Feature
from etaxi_milp.bp.master import Master, Range

Ranges = dict[Feature, Range]
Probe = Callable[[Ranges, int], float]
"""A guess at the master's value in a child, after at most so many rounds of rough pricing."""

_WHOLE = 1e-6
_CLEARLY_FRACTIONAL = 0.1
_CANDIDATES, _FINALISTS = 8, 3
_PROBING_ROUNDS = 6


def branch(master: Master, ranges: Ranges, regions: Sequence[Feature] = (), probe: Probe | None = None) -> list[Ranges]:
    """The two children of a node whose master is solved, or none if its solution is whole."""
    flows: dict[Feature, float] = defaultdict(float)
    for column, value in master.in_use():
        for feature, count in column.features.items():
            flows[feature] += count * value
    fractional = {f: flow for f, flow in flows.items() if abs(flow - round(flow)) > _WHOLE}

    def most_fractional(kind: str, count: int) -> list[Feature]:
        ranked = sorted((abs(flow % 1 - 0.5), f) for f, flow in fractional.items() if f[0] == kind)
        return [feature for _, feature in ranked[:count]]

    # Which of many taxis drives a route, and to which end, matters far less than the routes themselves.
    last = (QUOTA, SEGMENT) if master.network.instance.taxis else ()
    for kind in sorted(BRANCHING_ORDER, key=lambda kind: kind in last):
        candidates = most_fractional(kind, _CANDIDATES // 2 if kind == SERVES else _CANDIDATES)
        if not candidates:
            continue
        if kind == SERVES:
            candidates += most_fractional(ARC, _CANDIDATES // 2)
        if kind in (SERVES, ARC):
            entries = {region: sum(c.count(region) * value for c, value in master.in_use()) for region in regions}
            fractional |= {region: flow for region, flow in entries.items() if _is_clearly_fractional(flow)}
            candidates += [region for region in regions if region in fractional][:_CANDIDATES]
        splits = [_split(ranges, f, fractional[f]) for f in candidates]
        return splits[0] if len(splits) == 1 else _strongest(master, ranges, splits, probe)
    return []


def has_fractional_fleet(master: Master) -> bool:
    return FLEET in BRANCHING_ORDER and _is_clearly_fractional(sum(value for _, value in master.routes()))


def _is_clearly_fractional(flow: float) -> bool:
    return abs(flow - round(flow)) > _CLEARLY_FRACTIONAL


def _split(ranges: Ranges, feature: Feature, flow: float) -> list[Ranges]:
    lower, upper = ranges.get(feature, (-math.inf, math.inf))
    return [ranges | {feature: (math.ceil(flow), upper)}, ranges | {feature: (lower, math.floor(flow))}]


def _strongest(master: Master, ranges: Ranges, splits: list[list[Ranges]], probe: Probe | None) -> list[Ranges]:
    """The split whose children raise the master most. All are judged without pricing, and the best few with some."""
    base = master.objective

    def rise(child: Ranges, rounds: int) -> float:
        master.restrict(child)
        value = probe(child, rounds) if probe else master.objective if master.solve(primal=False) else base
        return min(max(value - base, 1e-6), 1 + abs(base) / 20)

    for rounds in (0, _PROBING_ROUNDS) if probe else (0,):
        scores = [rise(first, rounds) * rise(second, rounds) for first, second in splits]
        splits = [splits[n] for n in sorted(range(len(splits)), key=lambda n: -scores[n])[:_FINALISTS]]
    master.restrict(ranges)
    return splits[0]
