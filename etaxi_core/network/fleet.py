"""The fleet as records: one for each taxi and end, and the quotas that their routes count against."""

import numpy as np

from etaxi_core.instance import Instance
from etaxi_core.network.layers import Layers
from etaxi_core.network.roster import Roster
from etaxi_core.network.terms import surcharges_of, volume_factor
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.rules.records import ALONE, NEVER, NONE, SLACK, UNLIMITED, Quota, TaxiRecord, limit


def fleet_records(instance: Instance, layers: Layers, roster: Roster) -> tuple[np.ndarray, np.ndarray]:
    """The taxis and the quotas. Quota n is that of the roster's shift n; those of types and ends follow."""
    discount = surcharges_of(instance).min(initial=0.0)
    shifts, types, anywhere = roster.shifts, _type_records(instance, layers, discount), len(instance.nodes)
    quotas = [(limit(shift.count) * shift.on_duty, limit(shift.count)) for shift in shifts]
    shared: dict[object, int] = {}

    def quota_of(name: object, most: int | None) -> int:
        if most is not None and name not in shared:
            shared[name] = len(quotas)
            quotas.append((0, limit(most)))
        return shared.get(name, NONE)

    rows = roster.rows
    taxis = types[[shifts[number].type for number, _ in rows]]
    for k, (number, end) in enumerate(rows):
        shift, record = shifts[number], taxis[k]
        kind, closes = instance.vehicle_types[shift.type], NEVER if end is None else instance.nodes[end].latest
        record["start"], record["end"], record["on_duty"] = shift.start, anywhere if end is None else end, shift.on_duty
        record["leaves"], record["latest"] = shift.leaves, min(shift.latest, closes, NEVER) + SLACK
        at_end, empty = max(shift.end_charge, kind.reserve), kind.battery - shift.start_charge
        record["cells"], record["credit"] = (kind.battery, kind.reserve, shift.start_charge, at_end), discount * empty
        record["start_used"], record["end_used"] = (
            (0.0, NEVER) if kind.fuel_per_kwh else (empty, kind.battery - at_end + SLACK)
        )
        record["first_sibling"] = k if k == 0 or rows[k - 1][0] != number else taxis["first_sibling"][k - 1]
        record["siblings"] = max(1, len(shift.ends))
        of_type = NONE if shift.taxi is None else quota_of(kind.id, kind.count)
        record["quotas"] = number, of_type, NONE if end is None else quota_of(end, roster.most_visits[end])
    limits = np.array(quotas, Quota.dtype)
    taxis["count"] = np.where(taxis["quotas"] == NONE, UNLIMITED, limits["most"][taxis["quotas"]]).min(axis=1)
    taxis["team"] = np.unique(taxis[["type", "end", "latest", "end_used"]], return_inverse=True)[1]
    taxis["row"] = range(len(taxis))
    return taxis, limits


def _type_records(instance: Instance, layers: Layers, discount: float) -> np.ndarray:
    """`discount` is the lowest surcharge of a station, or zero."""
    records, factor = TaxiRecord.zeros(len(instance.vehicle_types)), volume_factor(instance)
    for number, (record, kind) in enumerate(zip(records, instance.vehicle_types, strict=True)):
        rates = OBJECTIVES[instance.objective].rates(instance, kind)
        volume = NEVER if kind.max_volume is None else (kind.max_volume + SLACK) * factor
        record["type"], record["capacity"] = number, (kind.payload + SLACK, limit(kind.seats), ALONE, volume)
        record["max_duration"] = NEVER if kind.max_duration is None else kind.max_duration + SLACK
        record["has_tank"] = has_tank = kind.fuel_per_kwh is not None
        record["battery"] = NEVER if has_tank else kind.battery - kind.reserve + SLACK
        record["partial"] = instance.recharge == "partial"
        for name in ("per_km", "per_route", "per_minute"):
            record[name] = getattr(rates, name)
        sources = [rates.per_fuel_kwh] * has_tank + [rates.per_kwh + discount] * (
            not has_tank or kind.battery > kind.reserve
        )
        record["per_kwh"] = least = max(0.0, min(sources))
        record["per_battery_kwh"], record["per_fuel_kwh"] = rates.per_kwh - least, rates.per_fuel_kwh - least
        record["per_ride_minute"] = rates.per_detour
        for name, scaled in layers.of(kind).items():
            record[f"{name}_layer"], record[f"{name}_factor"] = scaled
    return records
