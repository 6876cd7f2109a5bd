"""The cheapest stations for the customers in `s.prefixes`, by labelling backward from the route's end.

Labels at the customer under work are gathered at the start of `s.labels`, then moved to the end of those in use.
"""

from typing import NamedTuple

import numpy as np

from etaxi_core.jit import inline
from etaxi_core.network.arcs import arc
from etaxi_core.network.finish import (
    Finish,
    at_the_end,
    finish_back,
    finish_of,
    further_idle_minutes,
    idle_minutes,
    keep_finish,
    most_further_idle,
)
from etaxi_core.network.records import NONE, STATION, UNLIMITED, TaxiRecord
from etaxi_core.network.travel import (
    Arc,
    Limits,
    covers,
    end_limits,
    joins,
    keep_limits,
    limits_of,
    possible,
    setting_out,
    step_back,
)
from etaxi_sa.records import Prefix
from etaxi_sa.shortlists import listed_station, shortlist
from etaxi_sa.state import MOST_LABELS_AT_A_STOP, STATION_LABELS_AT_A_STOP, Search

_MOST_STATIONS_TO_TRY_ALL = 200
_SCARCE_BITS = 31


class _Gap(NamedTuple):
    """The gap after a prefix. A label in it must cost less than `budget`, and be numbered below `room`."""

    prefix: Prefix
    is_first: bool
    budget: float
    room: int
    thorough: bool


class _Way(NamedTuple):
    """A label that has not been stored yet."""

    cost: float
    limits: Limits
    finish: Finish
    scarce: int
    node: int
    parent: int


@inline
def label_sequence(s: Search, taxi: TaxiRecord, count: int, ceiling: float) -> int:
    """The cheapest label at the route's start, with the whole route's cost, or NONE."""
    labels, first = s.labels, MOST_LABELS_AT_A_STOP
    limits = end_limits(taxi.latest, taxi.end_used, taxi)
    _store(s, first, _Way(0.0, limits, at_the_end(limits, taxi), 0, taxi.end, NONE), 0)
    end, thorough = first + 1, count <= 1
    for position in range(count, -1, -1):
        prefix, room = s.prefixes[position], len(labels) - MOST_LABELS_AT_A_STOP
        budget = np.inf if s.traits[0].driving_pays else ceiling - prefix.cost
        room = room if thorough else min(room, end + STATION_LABELS_AT_A_STOP)
        gathered, first = _label_gap(s, taxi, _Gap(prefix, position == 0, budget, room, thorough), first, end)
        if gathered == 0 or first + gathered > len(labels):
            return NONE
        end = first + gathered
        for index in range(gathered):
            _copy(s, index, first + index)
    for index in range(first, end):
        if labels[index].cost < labels[first].cost:
            first = index
    labels[first].cost += s.prefixes[0].cost
    return first if labels[first].cost < ceiling else NONE


@inline
def _label_gap(s: Search, taxi: TaxiRecord, gap: _Gap, first: int, end: int) -> tuple[int, int]:
    """Extend labels first to end back over a gap, directly and through stations.

    Returns how many were gathered at its prefix, and the new end.
    """
    traits, prefix, node = s.traits[0], gap.prefix, s.nodes[gap.prefix.node]
    gathered, index, stations_start = 0, first, end
    while index < end:
        label = s.labels[index]
        leg = arc(s, taxi, prefix.node, label.node, prefix.load)
        way = _step(s, taxi, index, leg, prefix.node)
        if gap.is_first:
            state, cost = setting_out(taxi.leaves, taxi.start_used), label.cost + leg.cost
            reached = in_time = joins(state, leg, limits_of(label), taxi)
            if s.real_fleet and taxi.per_minute > 0:
                cost += taxi.per_minute * further_idle_minutes(state, leg, finish_of(s.label_extras[index]), taxi)
            way = _Way(cost, way.limits, Finish(0.0, 0.0, 0.0, 0.0), 0, prefix.node, index)
        else:
            reached, in_time = possible(way.limits), way.limits.time + node.service >= prefix.time
        if reached and in_time and way.cost < gap.budget:
            gathered = _gather(s, taxi, gathered, way)
        # A second station in a row is tried where one will not do, or where that is cheap or likely to pay.
        is_worth_trying = label.depth == 0 or not reached or traits.is_small or traits.directness == 0
        if is_worth_trying and not (s.has_rides and prefix.rides):
            end = _add_stations(s, taxi, gap, index, (stations_start, end))
        index += 1
    return gathered, end


@inline
def _add_stations(s: Search, taxi: TaxiRecord, gap: _Gap, index: int, at_stations: tuple[int, int]) -> int:
    """Extend one label back to stations. `at_stations` spans the gap's labels so far; its new end is returned."""
    traits, prefix, label, (first, end) = s.traits[0], gap.prefix, s.labels[index], at_stations
    listed = shortlist(s, taxi, prefix.node, label.node)
    every = gap.thorough and (label.depth > 0 or not traits.alike_stations)
    every &= len(s.stations) < _MOST_STATIONS_TO_TRY_ALL
    for choice in range(len(s.stations) if every else listed.size):
        station = s.stations[choice] if every else listed_station(listed, choice)
        leg = arc(s, taxi, station, label.node, prefix.load)
        approach = arc(s, taxi, prefix.node, station, prefix.load)
        least = label.cost + leg.cost + traits.directness * approach.cost
        if s.plain_arcs and least >= gap.budget and traits.directness == 1 and not every:
            break  # The later ones lie on longer detours.
        if least >= gap.budget or station == label.node or end >= gap.room:
            continue
        way = _step(s, taxi, index, leg, station)
        if (
            possible(way.limits)
            and prefix.time + traits.directness * approach.minutes <= way.limits.time
            and not _is_dominated(s, taxi, first, end, way)
            and (not traits.limited_stations or _has_visits_left(s, index, station, 1))
        ):
            _store(s, end, way, label.depth + 1)
            end += 1
    return end


@inline
def _step(s: Search, taxi: TaxiRecord, index: int, leg: Arc, node: int) -> _Way:
    """The way from a node, along `leg`, to a label."""
    label = s.labels[index]
    cost, limits, finish = (
        label.cost + leg.cost,
        step_back(limits_of(label), leg, s.nodes[node], taxi),
        finish_of(s.label_extras[index]),
    )
    if s.real_fleet and taxi.per_minute > 0:
        finish = finish_back(finish, leg, s.nodes[node], limits, taxi)
        cost += taxi.per_minute * idle_minutes(finish_of(s.label_extras[index]), finish, leg, s.nodes[node])
    scarce = 0
    if s.real_fleet and s.traits[0].is_small:
        is_last_visit = s.nodes[node].kind == STATION and not _has_visits_left(s, index, node, 2)
        scarce = s.label_extras[index].scarce | (int(is_last_visit) << node % _SCARCE_BITS)
    return _Way(cost, limits, finish, scarce, node, index)


@inline
def _store(s: Search, index: int, way: _Way, depth: int) -> None:
    label = s.labels[index]
    label.cost, label.node, label.parent, label.depth = way.cost, way.node, way.parent, depth
    keep_limits(label, way.limits)
    if s.real_fleet:
        keep_finish(s.label_extras[index], way.finish)
        s.label_extras[index].scarce = way.scarce


@inline
def _copy(s: Search, index: int, to: int) -> None:
    s.labels[to] = s.labels[index]
    if s.real_fleet:
        s.label_extras[to] = s.label_extras[index]


@inline
def _risk(s: Search, taxi: TaxiRecord, finish: Finish, other: Finish) -> float:
    """What a label may yet pay for time, beyond another."""
    return taxi.per_minute * most_further_idle(finish, other) if s.real_fleet and taxi.per_minute > 0 else 0.0


@inline
def _is_dominated(s: Search, taxi: TaxiRecord, first: int, end: int, way: _Way) -> bool:
    for index in range(first, end):
        other = s.labels[index]
        better = covers(limits_of(other), way.limits) & (other.cost <= way.cost) & (other.node == way.node)
        if s.real_fleet:
            better &= s.label_extras[index].scarce & ~way.scarce == 0
        if better and other.cost + _risk(s, taxi, finish_of(s.label_extras[index]), way.finish) <= way.cost:
            return True
    return False


@inline
def _gather(s: Search, taxi: TaxiRecord, count: int, way: _Way) -> int:
    """Add a label to the undominated ones; when they are full, it replaces the dearest."""
    labels = s.labels
    if _is_dominated(s, taxi, 0, count, way):
        return count
    kept = dearest = 0
    for index in range(count):
        other = labels[index]
        cheaper = other.cost < way.cost + _risk(s, taxi, way.finish, finish_of(s.label_extras[index]))
        if s.real_fleet:
            cheaper |= way.scarce & ~s.label_extras[index].scarce != 0
        if cheaper | (not covers(way.limits, limits_of(other))):
            _copy(s, index, kept)
            if labels[kept].cost > labels[dearest].cost:
                dearest = kept
            kept += 1
    _store(s, kept if kept < MOST_LABELS_AT_A_STOP else dearest, way, 0)
    return min(kept + 1, MOST_LABELS_AT_A_STOP)


@inline
def _has_visits_left(s: Search, index: int, station: int, wanted: int) -> bool:
    """After the plan's visits, and those of a label's way."""
    left = s.nodes[station].max_visits - s.places[station].visits
    while index != NONE and wanted <= left < UNLIMITED // 2:
        left -= s.labels[index].node == station
        index = s.labels[index].parent
    return left >= wanted
