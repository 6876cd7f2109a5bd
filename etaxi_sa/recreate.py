"""Put the absent customers back, one at a time, in one of several orders."""

import numpy as np

from etaxi_core.jit import inline
from etaxi_core.network.arcs import km
from etaxi_sa.chance import below, chance, uniform
from etaxi_sa.choices import Effort
from etaxi_sa.duties import staff_duties
from etaxi_sa.insertion import insert_customer
from etaxi_sa.opening import open_random_route, open_route
from etaxi_sa.ride_insertion import insert_ride
from etaxi_sa.routes import is_available
from etaxi_sa.state import Search
from etaxi_sa.stations import add_paying_stations

_MOST_INSERTIONS = 200
"""Keeps one move short while a large plan is first built."""
_BOLD_RATE, _RARE_BOLD_RATE = 0.3, 0.01
"""A bold move overlooks many positions, and works harder on stations. Small and irregular instances need more."""
_MOST_BOLD_BLINKS = 0.5
_THOROUGH_RATE = 0.5
_RANDOM_ROUTE_RATE, _RARE_RANDOM_ROUTE_RATE = 0.1, 0.01
_FEW_CUSTOMERS, _EVERYWHERE_RATE = 150, 0.05
"""With more customers, only this share of the moves looks at the routes that are not nearby."""
_NEW_ROUTE_RATE, _MIXED_NEW_ROUTE_RATE = 0.02, 0.1
"""How often the first customer gets a route of its own, whatever that costs."""
_GAMBLE_RATE = 0.3
_LATE_DUTIES_RATE = 0.2
"""How often taxis on duty are sent home only after the customers have had the choice of taxis and ends."""
_EARLY_STATION_RATE = 0.15
_MOST_PAYING_STATIONS = 50

_RANDOM, _HEAVY, _NEAR, _FAR, _NARROW, _OPENS_FIRST, _CLOSES_LAST, _OFTEN_ABSENT = range(8)
_ORDERS = (
    *[_RANDOM] * 4, *[_HEAVY] * 2, _NEAR, *[_FAR] * 2, *[_NARROW] * 2, _OPENS_FIRST, _CLOSES_LAST, *[_OFTEN_ABSENT] * 3
)  # fmt: skip
"""Who goes first. Each order stands here as often as it is to be drawn."""
_ALWAYS_RANDOM_UP_TO = 10
_FEW_TO_SORT = 5
_KG_OF_NOISE = 1e-3
_LONGEST_WINDOW = 1e9


@inline
def recreate(s: Search, ceiling: float) -> bool:
    """Returns False as soon as the plan's value can no longer come in under `ceiling`."""
    run, traits = s.run[0], s.traits[0]
    bold = chance(s, _BOLD_RATE if traits.is_small and not traits.zigzags else _RARE_BOLD_RATE)
    everywhere = _looks_everywhere(s)
    blink_rate = _MOST_BOLD_BLINKS * uniform(s) if bold else s.settings[0].blink_rate
    paying = traits.driving_pays and len(s.stations) > 0
    _sort_absent(s)
    random_route_rate = _RARE_RANDOM_ROUTE_RATE if traits.zigzags else _RANDOM_ROUTE_RATE
    if (paying or traits.directness < 1) and chance(s, random_route_rate):
        open_random_route(s)
    if s.real_fleet and run.unstaffed and not chance(s, _LATE_DUTIES_RATE):
        staff_duties(s, blink_rate)
    left_out, weight = 0, 0.0
    for index in range(run.absent):
        customer = s.absent[index]
        if not s.plain_arcs and not s.real_fleet and paying and chance(s, _EARLY_STATION_RATE):
            add_paying_stations(s, 1, blink_rate)
        placed = index == 0 and _sometimes_open_route(s, customer)
        if not placed and index < _MOST_INSERTIONS:
            most = _most_to_spend(s, customer, index == 0 or bold) if s.real_fleet else np.inf
            is_capped = s.plain_arcs and _must_fit_under(s, customer, ceiling - weight)
            most = ceiling - weight - run.cost if is_capped else most
            effort = Effort(most, blink_rate, bold and chance(s, _THOROUGH_RATE), everywhere)
            placed = insert_ride(s, customer, effort) if s.has_rides else insert_customer(s, customer, effort)
            if is_capped and not placed:
                return False
        if not placed and s.real_fleet and s.refusal_cost[customer] < np.inf:
            run.refusals += s.refusal_cost[customer]
        elif not placed:
            s.absent[left_out] = customer
            left_out += 1
            weight += absence_weight(s, customer)
        if _is_hopeless(s, left_out, weight, ceiling):
            return False
    run.absent = left_out
    if s.real_fleet and run.unstaffed:
        staff_duties(s, blink_rate)
    if not s.plain_arcs and not s.real_fleet and paying:
        add_paying_stations(s, _MOST_PAYING_STATIONS, blink_rate)
    return True


@inline
def _looks_everywhere(s: Search) -> bool:
    """Neighbours do not lead to an idle taxi on duty, to a long arc that pays, or to the last gap for an absentee."""
    traits = s.traits[0]
    is_needed = traits.has_duties or traits.driving_pays or s.run[0].saved_absent > 0
    return len(s.customers) <= _FEW_CUSTOMERS or is_needed or chance(s, _EVERYWHERE_RATE)


@inline
def absence_weight(s: Search, customer: int) -> float:
    return s.places[customer].absences if s.run[0].recruiting else s.places[customer].penalty


@inline
def _most_to_spend(s: Search, customer: int, may_gamble: bool) -> float:
    """An insertion must cost less than the refusal, but for a gamble that others nearby will share the detour."""
    if s.refusal_cost[customer] == np.inf or (may_gamble and chance(s, _GAMBLE_RATE)):
        return np.inf
    return -np.inf if s.run[0].recruiting else s.refusal_cost[customer]


@inline
def _must_fit_under(s: Search, customer: int, ceiling: float) -> bool:
    """Whether the move is lost if no insertion keeps the cost under `ceiling`, as leaving out is no way round."""
    run, traits = s.run[0], s.traits[0]
    if run.recruiting or not traits.insertions_only_cost:
        return False
    has_a_place = run.saved_absent == 0 and len(s.taxis) == 1 and is_available(s, 0) and not traits.limited_stations
    return has_a_place or run.cost + s.places[customer].penalty > ceiling


@inline
def _sometimes_open_route(s: Search, customer: int) -> bool:
    is_mixed = len(s.taxis) > 1 or s.traits[0].has_refusals
    if s.traits[0].fleet_first or not chance(s, _MIXED_NEW_ROUTE_RATE if is_mixed else _NEW_ROUTE_RATE):
        return False
    return open_route(s, customer, below(s, len(s.taxis)), np.inf)


@inline
def _is_hopeless(s: Search, left_out: int, weight: float, ceiling: float) -> bool:
    run = s.run[0]
    if run.recruiting:
        return weight > ceiling and left_out >= run.saved_absent
    return s.traits[0].insertions_only_cost and run.cost + run.refusals + weight > ceiling


@inline
def _sort_absent(s: Search) -> None:
    """Shell's sort, which for the few customers of an ordinary move is an insertion sort."""
    order, count = _ORDERS[below(s, len(_ORDERS))], s.run[0].absent
    if not s.traits[0].has_windows and _NARROW <= order <= _CLOSES_LAST:
        order = _FAR if order == _CLOSES_LAST else _HEAVY
    for customer in s.absent[:count]:
        s.places[customer].order = _turn(s, customer, _RANDOM if len(s.customers) <= _ALWAYS_RANDOM_UP_TO else order)
    step = count // _FEW_TO_SORT
    while True:
        step = step // 3 | 1
        for index in range(step, count):
            customer = s.absent[index]
            while index >= step and s.places[s.absent[index - step]].order > s.places[customer].order:
                s.absent[index] = s.absent[index - step]
                index -= step
            s.absent[index] = customer
        if step == 1:
            break


@inline
def _turn(s: Search, customer: int, order: int) -> float:
    node = s.nodes[customer]
    if order == _NEAR or order == _FAR:  # noqa: SIM109
        return km(s, s.taxis[0].start, customer) * (1 if order == _NEAR else -1)
    noise = uniform(s)
    if order == _HEAVY:
        return -abs(node.demand) - noise * _KG_OF_NOISE
    if order == _NARROW:
        return min(node.latest - node.earliest, _LONGEST_WINDOW) + noise
    if order == _OPENS_FIRST:
        return node.earliest + noise
    if order == _CLOSES_LAST:
        return -min(node.latest, _LONGEST_WINDOW) + noise
    if order == _OFTEN_ABSENT:
        return -absence_weight(s, customer) * (1 + noise)
    return noise
