"""The amounts of a route's programme, and what they cost: the stations' prices, and fuel.

A *level* is the kWh above the reserve and its tolerance, as in a FORWARD curve. Two things are not linear: a tank is
used only once the battery is down, and a kWh takes longer on a fuller battery. The rows allow too much where the level
on arrival may lie on both sides of such a bend, and are exact where it may not.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.delays import pass_time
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
def charge(s: NetworkArrays, taxi: TaxiRecord, moment: Moment, station: int) -> None:
    sheet, curve, surcharge = s.sheet, curve_at(s, taxi, station), s.terms[station].surcharge
    full = level_of(taxi, taxi.cells.capacity)
    longest = minutes_at(curve, full) - minutes_at(curve, sheet.least)
    if fills_at(s, taxi, station):
        # The level is known here, or else this is a swap, which takes no time.
        pass_time(s, longest)
        sheet.cost += surcharge * (full - sheet.level)
        for column in range(sheet.first_energy, sheet.columns):
            s.columns[column].cost -= surcharge * s.columns[column].kwh
        set_level(s, full)
        return
    for piece in range(1, len(curve)):
        foot, top = curve[piece - 1, 0], curve[piece, 0]
        if top > max(foot, sheet.least):
            pace = (curve[piece, 1] - curve[piece - 1, 1]) / (top - foot)
            add_column(s, 0.0, top - max(foot, sheet.least), surcharge, pace, 1.0)
            if foot <= sheet.least < sheet.most <= top < full - SMALL:
                _limit_level(s, -np.inf, top)
    if sheet.least < sheet.most:
        _limit_level(s, -np.inf, full)
    moment.end, sheet.most, sheet.last = sheet.columns, full, sheet.last + longest


@inline
def crossed_bend(s: NetworkArrays, taxi: TaxiRecord, moment: Moment, station: int) -> float:
    """Where to cut the moment's span, since the solution could not be driven. It is NaN if it could."""
    level, taken, minutes = moment.level, 0.0, 0.0
    for column in range(moment.first_energy, moment.end):
        kwh = s.columns[column].kwh * s.solution[column]
        if column < moment.first_charge:
            level += kwh
        else:
            taken, minutes = taken + kwh, minutes + s.columns[column].minutes * kwh
    if moment.fuel != NONE and min(s.solution[moment.fuel], level - SLACK) > SMALL and moment.low < SLACK < moment.high:
        return SLACK
    bend = np.nan
    if taken > 0:
        curve = curve_at(s, taxi, station)
        if minutes_at(curve, level + taken) - minutes_at(curve, level) > minutes + SMALL:
            for row in range(1, len(curve) - 1):
                if moment.low < curve[row, 0] < moment.high and not abs(bend - level) <= abs(curve[row, 0] - level):
                    bend = curve[row, 0]
    return bend
