"""The rules of rides that one route can break."""

import math
from collections.abc import Iterator

from etaxi_core.checker.course import Course, Step
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.verdict import Violation
from etaxi_core.instance import Ride
from etaxi_core.limits import TOLERANCE


def ride_violations(course: Course, visits: tuple[Visit, ...], number: int) -> Iterator[Violation]:
    """What route `number` breaks of them. `visits` are those of `follow`."""
    boarding = {carriage.pickup: carriage.ride for carriage in course.carriages}
    aboard: dict[str, None] = {}
    unshared: dict[str, None] = {}
    for index, step in enumerate(course.steps):
        if index in boarding:
            ride = boarding[index]
            yield from _overloads(course, step, number)
            if aboard and (unshared or not ride.shared):
                yield _sharing(ride, next(iter(unshared or aboard)), number)
            aboard[ride.id] = None
            if not ride.shared:
                unshared[ride.id] = None
        elif step.kind == "dropoff":
            del aboard[step.stop]
            unshared.pop(step.stop, None)
        elif step.kind == "pickup":
            message = f"picks up {step.stop} and never drops it off; a ride's id stands twice among the stops"
            yield Violation("pairing", number, step.stop, 1, message)
        elif step.kind == "station" and aboard:
            message = f"stops at the station {step.stop} with {next(iter(aboard))} on board"
            yield Violation("station-occupied", number, step.stop, len(aboard), message)
    for ride, _, dropoff, direct_minutes in course.carriages:
        if direct_minutes == math.inf:
            message = f"serves {ride.id}, but {course.taxi.id} has no direct road from its pickup to its drop-off"
            yield Violation("no-direct-road", number, ride.id, 1, message)
        minutes = visits[dropoff + 1].ride_time
        if ride.max_ride_time is not None and (excess := minutes - ride.max_ride_time) > TOLERANCE:
            message = f"carries {ride.id} for {minutes:.6g} min, {excess:.6g} min over its max_ride_time"
            yield Violation("ride-time", number, ride.id, excess, message)


def _overloads(course: Course, pickup: Step, number: int) -> Iterator[Violation]:
    taxi, event = course.taxi, f"leaves the pickup of {pickup.stop} with"
    if taxi.seats is not None and (standing := pickup.passengers - taxi.seats) > 0:
        passengers = f"{pickup.passengers} passenger{'s' * (pickup.passengers > 1)}"
        message = f"{event} {passengers}, {standing} over the seats of {taxi.id}"
        yield Violation("seats", number, pickup.stop, standing, message)
    if (excess := pickup.load - taxi.payload) > TOLERANCE:
        message = f"{event} {pickup.load:g} kg, {excess:.6g} kg over the payload of {taxi.id}"
        yield Violation("payload", number, pickup.stop, excess, message)


def _sharing(ride: Ride, other: str, number: int) -> Violation:
    alone = other if ride.shared else ride.id
    return Violation("shared", number, alone, 1, f"picks up {ride.id} with {other} on board, but {alone} is not shared")
