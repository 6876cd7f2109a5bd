"""Calls that are made earlier or later. A call's notice is the time from when it is made until its pickup opens."""

from statistics import fmean

from etaxi_core.instance import Instance, Ride
from etaxi_core.instance import validation as valid
from etaxi_core.instance.parts import copied
from etaxi_core.notes import warn

NOTICE = "notice"
NOTICE_CHANGES = (-100, -50, 0, 100, 200)
_USUAL_MINUTES = 10


def _notice(ride: Ride) -> float:
    return ride.pickup.earliest - ride.known_from


def mean_notice(instance: Instance) -> float:
    return fmean(map(_notice, instance.rides))


def _called_ahead(instance: Instance, minutes: list[float]) -> Instance:
    rides = zip(instance.rides, minutes, strict=True)
    return instance.replace(rides=[copied(ride, called=max(0.0, ride.pickup.earliest - own)) for ride, own in rides])


def with_notice_scaled(instance: Instance, factor: float) -> Instance:
    return _called_ahead(instance, [valid.number(factor, NOTICE) * _notice(ride) for ride in instance.rides])


def with_notice_to_scale(instance: Instance) -> Instance:
    if any(map(_notice, instance.rides)):
        return instance
    warn(f"No call is made before its pickup opens, so changes of `{NOTICE}` count from {_USUAL_MINUTES} minutes.")
    return _called_ahead(instance, [_USUAL_MINUTES] * len(instance.rides))
