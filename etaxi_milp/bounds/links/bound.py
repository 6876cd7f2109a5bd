"""The link bound: solve the programme, tighten it where its solution cheats, and repeat."""

import math
from collections import defaultdict

import numpy as np

from etaxi_core.control import Control
from etaxi_milp.bounds.links.capacity import most_links, violated_sets
from etaxi_milp.bounds.links.programme import Moment, Programme
from etaxi_milp.bounds.links.stops import Links, links_of, stops_of

_SECONDS_A_PAIR = 1.5e-7
"""Of stops, to set up the programme."""
_MOST_PAIRS = 6_000_000
"""Of a moment and a stop. Pricing holds a few numbers for each."""
_DEAREST = 1e6
"""Costs are cut off at this many units, which can only lower the bound."""
_FIRST_LINKS = 4
_SHORTFALL_ARCS = 20
_NEW_MOMENTS_A_STOP = 0.4
_NEARLY_PRICED = 2e-3
_LEAST_RISE, _MOST_IDLE_ROUNDS = 1e-5, 25
_DEAR_ARCS = 0.3
_LEAST_FLOW = 0.01


def link_bound(control: Control, most_routes: int) -> float:
    """A lower bound on the cost of plans with at most so many routes. It rises until time runs out, or it stalls."""
    network, scale, pairs = control.network, control.cost_scale, len(stops_of(control.network)) ** 2
    if network.driving_pays or not 0 < pairs <= _MOST_PAIRS or _SECONDS_A_PAIR * pairs > control.remaining:
        return -math.inf
    links, constant = links_of(network), network.offset + network.most_credit
    cost, refusals = (np.where(c < np.inf, np.minimum(c / scale, _DEAREST), c) for c in (links.cost, links.refusals))
    links, arc = links._replace(cost=cost, refusals=refusals), (network.arc_cost or scale) / scale
    programme = _first_programme(control, links, most_routes, arc)
    bound, primal, random, idle_rounds = -math.inf, False, np.random.default_rng(0), 0
    while idle_rounds < _MOST_IDLE_ROUNDS and not control.should_stop() and programme.solve(primal):
        drives, flows = programme.in_use()
        proven, added = programme.price()
        idle_rounds = 0 if proven - bound > _LEAST_RISE * abs(proven) else idle_rounds + 1
        bound = max(bound, proven)
        control.raise_bound(constant + scale * bound)
        primal = added > 0 and programme.objective - proven > _NEARLY_PRICED * abs(proven)
        if not primal:
            programme.tidy(_DEAR_ARCS * arc)
            if not _tighten(programme, drives, flows, random) and not added:
                break
    return constant + scale * bound


def _first_programme(control: Control, links: Links, most_routes: int, arc: float) -> Programme:
    size, is_required = len(links.loads), links.refusals == np.inf
    fewest = is_required.sum() - most_links(is_required[None], links.loads)[0] if is_required.any() else 0
    fixed = float(control.network.taxis["per_route"].max()) / control.cost_scale
    programme = Programme(control, links, (fewest, most_routes), min(_DEAREST, _SHORTFALL_ARCS * arc + 2 * fixed))
    is_chosen = np.zeros(links.cost.shape, bool)
    for axis in (0, 1):
        nearest = np.argsort(links.cost, axis=axis).take(range(min(size, _FIRST_LINKS)), axis=axis)
        np.put_along_axis(is_chosen, nearest, True, axis=axis)
    is_chosen[size] = is_chosen[:, size] = True
    tails, heads = np.nonzero(is_chosen)
    programme.add_drives(programme.moments[tails], heads)
    return programme


def _tighten(programme: Programme, drives: np.ndarray, flows: np.ndarray, random: np.random.Generator) -> bool:
    size, between = programme.size, np.zeros(programme.links.cost.shape)
    np.add.at(between, (drives["tail"], drives["head"]), flows)
    sets = violated_sets(between[:size, :size], programme.links.loads, random)
    programme.add_cuts(sets)
    if len(programme.moments) * size > _MOST_PAIRS:
        return len(sets) > 0
    gains = _time_gained(programme.links, drives, flows)
    new = gains.keys() - set(programme.moments.tolist())
    worst = sorted(new, key=lambda moment: (-gains[moment], moment))[: math.ceil(_NEW_MOMENTS_A_STOP * size)]
    moments = np.array(worst, Moment.dtype)
    programme.add_moments(moments)
    # The links in use are offered again at the new moments, so that the programme can stay near its solution.
    rows, heads = np.nonzero(between[moments["stop"]])
    programme.add_drives(moments[rows], heads)
    return len(sets) + len(moments) > 0


def _time_gained(links: Links, drives: np.ndarray, flows: np.ndarray) -> dict[tuple[int, float], float]:
    """Follow the flow from the starts at its true times, and look for ways that turn out late.

    For each stop and arrival on those, the minutes gained by leaving at an earlier moment, times the flow.
    """
    terminus, left = len(links.loads), flows.tolist()
    _, heads, moments, arrivals = (drives[name].tolist() for name in drives.dtype.names or ())
    onward: dict[int, list[int]] = defaultdict(list)
    for number in np.argsort(drives["moment"], kind="stable").tolist():
        onward[drives["tail"].item(number)].append(number)
    gains: dict[tuple[int, float], float] = defaultdict(float)
    for first in onward[terminus]:
        while left[first] > _LEAST_FLOW:
            way = [first]
            while (here := heads[way[-1]]) != terminus:
                unused = [number for number in onward[here] if left[number] > _LEAST_FLOW and number not in way]
                if not unused:
                    break
                # The last moment that has come is the one that the rows allow.
                come = [number for number in unused if moments[number] <= arrivals[way[-1]]]
                way.append(come[-1] if come else unused[0])
            flow, behind = min(left[number] for number in way), 0.0
            stretch: list[tuple[int, float, float]] = []
            for number, following in zip(way, [*way[1:], None], strict=True):
                left[number] -= flow
                here, arrival = heads[number], arrivals[number]
                if arrival + behind > links.closes[here]:
                    for stop, time, gained in stretch:
                        gains[stop, time] += flow * gained
                    behind, stretch = 0.0, []
                if following is not None:
                    behind = max(0.0, arrival + behind - moments[following])
                    stretch = stretch if behind else []
                    if arrival > moments[following]:
                        stretch.append((here, arrival, arrival - moments[following]))
    return gains
