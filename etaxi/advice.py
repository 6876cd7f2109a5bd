"""What to tell a user beside a result: who was left out, what might help, and what a proof assumes."""

import math
from collections.abc import Sequence
from itertools import product

from etaxi.options import Options
from etaxi_core.checker import route_is_feasible
from etaxi_core.control import Control, Outcome
from etaxi_core.instance import Instance
from etaxi_core.network import Network
from etaxi_core.network.own_rules import reads_times
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.rule import Rule

_MOST_NAMED = 8
_MOST_EXAMINED = 30
_NEAREST_STATIONS = 3
_ATTEMPT_MOVES = 2000
_ATTEMPT_SECONDS = 0.25
_MOST_HOURS = 36


def advice_on_hours(instance: Instance) -> list[str]:
    """For a solve that leaves someone unserved, where every time is small enough to be an hour of the day."""
    ends = {end for node in instance.nodes for end in (node.earliest, node.latest)}
    ends |= {end for shift in instance.shifts for end in (shift.leaves, shift.latest)}
    last = max(ends - {math.inf})
    if instance.clock is not None or not 0 < last <= _MOST_HOURS:
        return []
    return [
        f"Times are minutes, but these look like hours, as none is above {last:g}. "
        "For nine o'clock, write 540, or 9:00 in a table."
    ]


def limits_of_a_proof(network: Network, outcome: Outcome) -> list[str]:
    """What a bound assumes of the user's own rules. docs/proofs.md has the reasons."""
    notes, stations = [], network.instance.stations
    if outcome.bound > -math.inf and reads_times(network.rules) and not network.needs_bookings:
        notes.append("The bound is for routes at their usual times. A timed plan could suit your rules better.")
    if outcome.bound == math.inf and network.rules and any(not s.service and s.max_visits is None for s in stations):
        notes.append("Two stops in a row at one station were tried only where it has a service time or max_visits.")
    return notes


def advice_for_no_plan(control: Control, outcome: Outcome, options: Options) -> list[str]:
    if options.method == "sa-paper":
        return ["sa-paper often misses plans that exist. The method auto searches harder, and says who does not fit."]
    instance, left_out = control.network.instance, _left_out(control)
    is_proven = outcome.bound == math.inf and not outcome.within_copies
    notes = [] if is_proven else ["A longer time limit might find a plan, and the method bp might prove there is none."]
    if not left_out:
        duties = "Each taxi on duty must reach an end in time, with its end_charge and within that end's max_visits."
        return [duties] * (control.network.duties > 0) + notes
    names = [instance.nodes[customer].id for customer in left_out]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    who = f"The best attempt left out {len(names)} of {len(instance.requests)} {instance.request_kind}s: "
    remedy = _what_might_help(instance, names, control.network.rules)
    return [f"{who}{', '.join(names[:_MOST_NAMED])}{more}.", remedy, *notes]


def _left_out(control: Control) -> list[int]:
    if control.left_out is None and not control.interrupted:
        from etaxi_sa.search import Annealer

        trial = Control(control.network, _ATTEMPT_SECONDS)
        Annealer(trial).solve(_ATTEMPT_MOVES)
        return [] if trial.best is not None else trial.left_out or []
    return control.left_out or []


def _what_might_help(instance: Instance, names: list[str], rules: Sequence[Rule]) -> str:
    hard = [name for name in names[:_MOST_EXAMINED] if not _can_be_served_alone(instance, name)]
    if hard:
        return (
            f"Even a taxi of its own does not easily serve {hard[0]}. "
            "A wider window, a larger battery or a station nearby might help."
        )
    if barred := [name for name in names[:_MOST_EXAMINED] if rules and not _can_be_served_alone(instance, name, rules)]:
        return f"A taxi of its own could serve {barred[0]}, but for {' or '.join(map(str, rules))}."
    remedies = [*(f"easing {rule}" for rule in rules), "wider time windows"]
    if any(station.max_visits is not None for station in instance.stations):
        remedies.insert(0, "a higher max_visits at the stations")
    if limited := [station.id for station in instance.stations if station.plugs is not None]:
        remedies.insert(0, f"more plugs at {', '.join(limited) if len(limited) <= _MOST_NAMED else 'the stations'}")
    if any(shift.count is not None for shift in instance.shifts):
        remedies.insert(0, "more taxis (a higher count)")
    refusals = "" if OBJECTIVES[instance.objective].fleet_first else " --refusal-cost lets the plan turn some down."
    return f"A taxi of its own could serve each, so what might help is {' or '.join(remedies)}.{refusals}"


def _can_be_served_alone(instance: Instance, customer: str, rules: Sequence[Rule] = ()) -> bool:
    stations = sorted((s.id for s in instance.stations), key=lambda station: instance.distance(customer, station))
    charges: list[list[str]] = [[], *([station] for station in stations[:_NEAREST_STATIONS])]
    stops = [customer] * (2 if instance.rides else 1)
    return any(
        route_is_feasible(
            instance,
            instance.vehicle_types[shift.type].id,
            [*before, *stops, *after],
            shift.taxi,
            None if end is None else instance.nodes[end].id,
            rules,
        )
        for before, after, shift in product(charges, charges, instance.shifts[:_MOST_EXAMINED])
        for end in shift.ends[:_MOST_EXAMINED] or (None,)
    )
