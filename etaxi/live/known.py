"""The instance as a dispatcher knows it. Nothing here leads to a call that has not been made."""

from dataclasses import fields
from typing import Any

from etaxi_core.instance import Instance, Ride


def unchecked(instance: Instance, **values: Any) -> Instance:
    """A copy with some fields or cached properties given, which must be valid. All other properties start afresh."""
    twin = object.__new__(Instance)
    vars(twin).update({field.name: getattr(instance, field.name) for field in fields(Instance)}, **values)
    return twin


def before_any_call(instance: Instance) -> Instance:
    """Its rides and nodes are dicts that grow. So each keeps its number, which a user's rule may look at."""
    places = instance.nodes[: len(instance.nodes) - 2 * len(instance.rides)]
    return unchecked(
        instance,
        rides={},
        ride_index={},
        nodes=dict(enumerate(places)),
        node_index={node.id: number for number, node in enumerate(places)},
        locations=dict(enumerate(instance.locations[: len(places)])),
        shifts=instance.shifts,
        has_coordinates=instance.has_coordinates,
        # These only let the checker skip the rules that no ride has.
        _later_keys=instance._later_keys,
        source=None,
        notes=(),
    )


def make_call(known: Any, instance: Instance, ride: Ride) -> None:
    """Add one of the rides of `instance` to what is `known` of it."""
    index, pickup = instance.ride_index[ride.id], instance.node_index[ride.id]
    known.rides[index], known.ride_index[ride.id], known.node_index[ride.id] = ride, index, pickup
    for number in (pickup, pickup + 1):
        known.nodes[number], known.locations[number] = instance.nodes[number], instance.locations[number]
