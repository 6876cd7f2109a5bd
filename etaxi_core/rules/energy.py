"""The amounts of a route's programme, and what they cost: the stations' prices, and fuel.

A *level* is the kWh above the reserve and its tolerance, as in a FORWARD curve. Two things are not linear: a tank is
used only once the battery is down, and a kWh takes longer on a fuller battery. The rows allow too much where the level
on arrival may lie on both sides of such a bend, and are exact where it may not.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.delays import pass_time
from etaxi_core.rules.moments import PLAY, is_visit
from etaxi_core.rules.profiles import FORWARD, minutes_at
from etaxi_core.rules.records import NONE, SLACK, TaxiRecord
from etaxi_core.rules.scratch import Moment
from etaxi_core.rules.simplex import SMALL, add_column, add_row, add_term


@inline
def level_of(taxi: TaxiRecord, charge: float) -> float:
    return charge - taxi.cells.reserve + SLACK


@inline
def curve_at(s: NetworkArrays, taxi: TaxiRecord, station: int) -> np.ndarray:
    return s.curves[s.true_curve_of[taxi.type, station] + FORWARD]


@inline
def fills_at(s: NetworkArrays, taxi: TaxiRecord, station: int) -> bool:
    return s.terms[station].is_swap or not taxi.partial


@inline
def set_level(s: NetworkArrays, level: float) -> None:
    sheet = s.sheet
    sheet.level = sheet.least = sheet.most = level
    sheet.first_energy = sheet.columns


@inline
def drain(s: NetworkArrays, taxi: TaxiRecord, kwh: float) -> None:
    sheet = s.sheet
    sheet.level, sheet.least, sheet.most = sheet.level - kwh, sheet.least - kwh, sheet.most - kwh
    sheet.cost += taxi.per_battery_kwh * kwh


@kernel
def arrive(s: NetworkArrays, taxi: TaxiRecord, moment: Moment, needed: float) -> None:
    """At a station or the end, with at least the level that is `needed`."""
    sheet, dry, rate = s.sheet, SLACK if taxi.has_tank else -np.inf, taxi.per_fuel_kwh - taxi.per_battery_kwh
    low, high = max(moment.low, sheet.least, needed if needed > dry else -np.inf), min(moment.high, sheet.most)
    if low > high + SMALL:
        sheet.cost = np.inf
    moment.fuel, high = NONE, max(low, high)
    if sheet.least == sheet.most:
        sheet.cost += rate * max(0.0, dry - high)
        set_level(s, max(high, dry))
    else:
        _limit_level(s, low, high)
        sheet.least, sheet.most = max(low, dry), max(high, dry)
        if low < dry:
            moment.fuel = add_column(s, max(0.0, dry - high), dry - low, rate, 0.0, 1.0)
            _limit_level(s, sheet.least, sheet.most)
    moment.level, moment.first_energy = sheet.level, sheet.first_energy
    moment.first_charge = moment.end = sheet.columns


@inline
def _limit_level(s: NetworkArrays, low: float, high: float) -> None:
    sheet = s.sheet
    add_row(s, low - sheet.level, high - sheet.level)
    for column in range(sheet.first_energy, sheet.columns):
        add_term(s, column, s.columns[column].kwh)


@kernel
def charge(s: NetworkArrays, taxi: TaxiRecord, moment: Moment) -> None:
    sheet, curve, terms = s.sheet, curve_at(s, taxi, moment.node), s.terms[moment.node]
    full, fills = level_of(taxi, taxi.cells.capacity), fills_at(s, taxi, moment.node)
    moment.longest = minutes_at(curve, full) - minutes_at(curve, sheet.least)
    moment.charging, moment.first_piece = 0.0, 1
    if terms.is_swap or (fills and not (s.keeps_bookings and terms.periods)):
        # The level is known here, or else this is a swap, which takes no time.
        pass_time(s, moment.longest)
        moment.charging, sheet.cost = moment.longest, sheet.cost + terms.surcharge * (full - sheet.level)
        for column in range(sheet.first_energy, sheet.columns):
            s.columns[column].cost -= terms.surcharge * s.columns[column].kwh
        set_level(s, full)
        return
    for piece in range(1, len(curve)):
        foot, top = curve[piece - 1, 0], curve[piece, 0]
        if top > max(foot, sheet.least):
            pace, most = (curve[piece, 1] - curve[piece - 1, 1]) / (top - foot), top - max(foot, sheet.least)
            moment.first_piece = piece if sheet.columns == moment.first_charge else moment.first_piece
            add_column(s, most * fills, most, terms.surcharge, pace, 1.0)
            if foot <= sheet.least < sheet.most <= top < full - SMALL:
                _limit_level(s, -np.inf, top)
    if sheet.least < sheet.most:
        _limit_level(s, -np.inf, full)
    moment.end, sheet.most, sheet.last = sheet.columns, full, sheet.last + moment.longest
    if fills:
        set_level(s, full)
    elif moment.pinned_kwh > -np.inf:
        add_row(s, moment.pinned_kwh - PLAY, moment.pinned_kwh + PLAY)
        for column in range(moment.first_charge, moment.end):
            add_term(s, column, 1.0)


@kernel
def taken(s: NetworkArrays, taxi: TaxiRecord, moment: Moment) -> tuple[float, float, float]:
    """In the solution: the level on arrival, the kWh that are taken, and the minutes that they truly take."""
    level, kwh = moment.level, 0.0
    for column in range(moment.first_energy, moment.end):
        amount = s.columns[column].kwh * s.solution[column]
        level, kwh = (level + amount, kwh) if column < moment.first_charge else (level, kwh + amount)
    if not is_visit(s, moment):
        return level, 0.0, 0.0
    kwh = max(0.0, level_of(taxi, taxi.cells.capacity) - level if fills_at(s, taxi, moment.node) else kwh)
    curve = curve_at(s, taxi, moment.node)
    return level, kwh, minutes_at(curve, level + kwh) - minutes_at(curve, level)


@inline
def crossed_bend(s: NetworkArrays, taxi: TaxiRecord, moment: Moment) -> float:
    """Where to cut the moment's span, since the solution could not be driven. It is NaN if it could."""
    (level, kwh, minutes), allowed, bend = taken(s, taxi, moment), moment.charging, np.nan
    if moment.fuel != NONE and min(s.solution[moment.fuel], level - SLACK) > SMALL and moment.low < SLACK < moment.high:
        return SLACK
    for column in range(moment.first_charge, moment.end):
        allowed += s.columns[column].minutes * s.solution[column]
    if kwh > 0 and minutes > allowed + SMALL:
        curve = curve_at(s, taxi, moment.node)
        for row in range(1, len(curve) - 1):
            if moment.low < curve[row, 0] < moment.high and not abs(bend - level) <= abs(curve[row, 0] - level):
                bend = curve[row, 0]
    return bend
