"""The checks that span an instance's parts. Its type is not named, as `Instance` imports this module."""

import math
from itertools import accumulate
from typing import Any

from etaxi_core.errors import InputError, shown, under, unknown
from etaxi_core.instance.parts import check_unique
from etaxi_core.limits import MAX_TAXIS
from etaxi_core.objectives import OBJECTIVES


def check_fleet(instance: Any) -> None:
    """There are types, each can drive, and the taxis name what exists."""
    if not instance.vehicle_types:
        raise InputError("needs at least one vehicle type", ("vehicle_types",))
    if instance.taxis == ():
        raise InputError("needs at least one taxi; leave it out to use the vehicle types alone", ("taxis",))
    for key in ("vehicle_types", "taxis"):
        check_unique([((key, index), part.id) for index, part in enumerate(getattr(instance, key) or ())])
    for k, kind in enumerate(instance.vehicle_types):
        if kind.speed is None and instance.durations is None:
            raise InputError("is missing; give it, or give the instance durations", ("vehicle_types", k, "speed"))
    on_duty = accumulate(taxi.count * taxi.on_duty for taxi in instance.taxis or ())
    for index in (index for index, count in enumerate(on_duty) if count > MAX_TAXIS):
        cause = f"puts more than the limit of {MAX_TAXIS:,} taxis on duty, and each must drive a route"
        raise InputError(f"{cause}; lower the count, or leave out on_duty", ("taxis", index, "count"))
    _ = instance.shifts  # Resolving the taxis checks their names and charges.


def check_chargers(instance: Any) -> None:
    """Some type has a curve for each station's charger."""
    known = {charger: None for kind in instance.vehicle_types for charger in kind.curves}
    for index, station in enumerate(instance.stations):
        if station.charger is not None and station.charger not in known:
            cause = f"no vehicle type has a curve for it: {unknown('charger', station.charger, known)}"
            raise InputError(cause, ("stations", index, "charger"))


def check_types(instance: Any) -> None:
    """The `types` of each request exist."""
    for index, request in enumerate(instance.requests):
        for name in request.types or ():
            if name not in instance.type_index:
                path = f"{instance.request_kind}s", index, "types"
                raise InputError(unknown("vehicle type", name, instance.type_index), path)


def check_objective(instance: Any) -> None:
    """The objective has a meaning for these stations and requests."""
    objective, name = OBJECTIVES[instance.objective], f"the objective {instance.objective!r}"
    if objective.pays_for_driving:
        with under("objective"):
            instance.refuse_format_2(name)
    for index, station in enumerate(instance.stations):
        if objective.pays_for_driving and station.max_visits is None:
            cause = f"{name} pays for every kilometre, so trips between stations must be limited"
            raise InputError(f"station {shown(station.id)} needs max_visits: {cause}", ("stations", index))
    for index, request in enumerate(instance.requests):
        if objective.fleet_first and request.optional:
            cause = f"no {instance.request_kind} can be optional under {name}, as the best plan would serve no one"
            raise InputError(f"{cause}; choose another objective", (f"{instance.request_kind}s", index, "optional"))
    for index, customer in enumerate(instance.customers):
        if objective.earns_fares and customer.fare is None and instance.distance(0, customer.id) == math.inf:
            cause = f"{shown(customer.id)} needs a fare under {name}, as it has no road from {shown(instance.depot.id)}"
            raise InputError(cause, ("customers", index))
