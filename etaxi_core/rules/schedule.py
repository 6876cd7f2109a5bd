"""The cheapest times and amounts of a whole route, where no single pass finds them. docs/proofs.md has the argument."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules import delays, energy
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.records import NONE, PICKUP, STATION, TaxiRecord
from etaxi_core.rules.scratch import MOST_SHEETS
from etaxi_core.rules.simplex import SMALL, minimise


@kernel
def schedule_cost(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, last_leaving: float, longest: float) -> float:
    """What its best schedule adds to the cost of the legs in `s.legs`, or infinity if it has none.

    It leaves by `last_leaving`, and takes at most `longest`. Spans of charge are cut, depth first, until the
    programme's solution can be driven.
    """
    for position in range(len(path) + 1):
        s.moments[position].low, s.moments[position].high = -np.inf, np.inf
    best, depth = np.inf, 0
    for _ in range(MOST_SHEETS):
        _write(s, taxi, path, last_leaving, longest)
        cost = minimise(s) if s.sheet.cost < np.inf else np.inf
        if s.sheet.is_full:
            break
        if cost < best - SMALL and _split(s, taxi, path, depth):
            depth += 1
            continue
        best = min(best, cost)
        while depth and s.splits[depth - 1].is_half_done:
            depth -= 1
            s.moments[s.splits[depth].position].high = s.splits[depth].high
        if depth == 0:
            return best
        split = s.splits[depth - 1]
        s.moments[split.position].low, s.moments[split.position].high, split.is_half_done = split.low, split.bend, True
    s.sheet.has_given_up = True
    return -np.inf if s.errs_low else best


@inline
def _split(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, depth: int) -> bool:
    """At the first place where the solution could not be driven, go on with the upper half."""
    for position in range(len(path) + 1):
        number, moment = path[position] if position < len(path) else taxi.end, s.moments[position]
        if position == len(path) or s.nodes[number].kind == STATION:
            bend = energy.crossed_bend(s, taxi, moment, number)
            if bend >= 0:
                split = s.splits[depth]
                split.low, split.bend, split.high, split.position = moment.low, bend, moment.high, position
                moment.low, split.is_half_done = bend, False
                return True
    return False


@inline
def _write(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, last_leaving: float, longest: float) -> None:
    sheet = s.sheet
    sheet.rows = sheet.columns = sheet.cells = 0
    sheet.cost, sheet.is_full = -taxi.credit, False
    leaving, busy, first, last, hold = delays.set_out(s, taxi, last_leaving), 0.0, NONE, NONE, -np.inf
    energy.set_level(s, energy.level_of(taxi, taxi.cells.at_start))
    for position in range(len(path)):
        number, leg, moment = path[position], s.legs[position].arc, s.moments[position]
        node, hold = s.nodes[number], hold + leg.minutes if position <= last else -np.inf
        delays.pass_time(s, leg.minutes)
        energy.drain(s, taxi, leg.kwh)
        if node.kind == PICKUP and position > last:
            first, (last, hold) = position, delays.begin_trip(s, taxi, path, position)
        matters = hold > -np.inf or (node.kind == STATION and not energy.fills_at(s, taxi, number))
        moment.delay = delays.start_service(
            s, node.earliest, node.latest, hold, -np.inf if matters else s.terms[number].due
        )
        moment.soonest = sheet.soonest
        delays.pay_for_lateness(s, number, moment.delay)
        if hold > -np.inf:
            delays.pay_for_riding(s, taxi, path, first, position)
        delays.pass_time(s, node.service)
        busy, hold = busy + leg.minutes + node.service, hold + node.service
        if node.kind == STATION:
            energy.arrive(s, taxi, moment, 0.0)
            energy.charge(s, taxi, moment, number)
    home = s.legs[len(path)].arc
    delays.pass_time(s, home.minutes)
    energy.drain(s, taxi, home.kwh)
    delays.pay_for_duration(s, taxi, leaving, busy + home.minutes, longest)
    energy.arrive(s, taxi, s.moments[len(path)], taxi.cells.at_end - taxi.cells.reserve)
