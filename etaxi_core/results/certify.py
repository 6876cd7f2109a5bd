"""The one place where a solver's claim becomes a status. A claim that the checker contradicts is an error."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from etaxi_core.checker import Verdict, check
from etaxi_core.checker.timed import timed_route
from etaxi_core.control import Control, Outcome
from etaxi_core.errors import SolverError
from etaxi_core.formats.disk.text import listed
from etaxi_core.history import STATISTICS, BoundMilestone
from etaxi_core.instance import Instance
from etaxi_core.limits import TOLERANCE
from etaxi_core.network import Network, Tour
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.plan import Plan
from etaxi_core.results.findings import OwnModel, Status
from etaxi_core.results.result import Result
from etaxi_core.rule import Rule, digest_of, names_of

OPTIMALITY_GAP = 1e-6
_ULPS = 4
_GAPS_OF_SOLVER_NOISE = 100
_FEWER_COPIES = (
    "There is no bound for the instance, which allows more visits to a station than the model has copies. "
    "The method bp gives one."
)
_NO_PLAN_WITHIN_COPIES = "There is no plan with this many station copies; more copies, or bp, may find one."


def allowed_gap(network: Network, cost: float) -> float:
    """How far below a plan's cost a bound may lie and still prove it. Only rounding adds to the relative gap."""
    if cost == 0 and network.offset == 0:
        return 1e-7 * network.cost_scale if network.driving_pays or network.most_credit else 0.0
    # Fares that cancel the costs leave rounding behind, but however large they are, that must not hide a real gap.
    rounding = min(1e-9 * abs(network.offset), OPTIMALITY_GAP * (network.arc_cost or 1.0))
    return max(OPTIMALITY_GAP * abs(cost), rounding)


def settles(outcome: Outcome, control: Control) -> bool:
    """Whether the outcome's bounds prove the control's best plan, or that there is none."""
    if control.best is None:
        return outcome.bound == math.inf
    vehicles, cost = control.rank
    return cost - outcome.bound <= allowed_gap(control.network, cost) and vehicles <= (outcome.vehicles_bound or 0)


def _saved_by_tolerance(network: Network, tours: list[Tour]) -> float:
    """The most that the tolerances can take off the cost of these routes' schedules. Each stop has one of each kind."""
    taxis, limits = network.taxis, sum(1 + len(tour.stops) for tour in tours)
    stops = [stop for tour in tours for stop in tour.stops]
    rounding = _ULPS * np.spacing(network.nodes["earliest"][stops].max(initial=0.0) + taxis["leaves"].max())
    steps = np.diff(network.curves.points, axis=1).reshape(-1, 2)
    slowest = (steps[:, 1] / np.maximum(steps[:, 0], TOLERANCE)).max(initial=taxis["charge_time"].max())
    riders = max((len(tour.stops) for tour in tours), default=0)
    price = taxis["per_minute"].max() + riders * taxis["per_ride_minute"].max()
    price += riders * network.terms["late_cost"].max()
    of_fuel = np.abs(taxis["per_fuel_kwh"] - taxis["per_battery_kwh"])[taxis["has_tank"]].max(initial=0.0)
    of_energy = np.ptp(network.terms["surcharge"]) + network.tariffs[:, 1].max(initial=0.0) + of_fuel
    # A kWh that is taken at the cheaper of two stations takes some of the tolerance on time.
    fastest = (steps[:, 1] / np.maximum(steps[:, 0], TOLERANCE))[steps[:, 1] > 0].min(initial=1.0)
    return float(limits * (price * (TOLERANCE * (1 + slowest) + rounding) + of_energy * TOLERANCE * (2 + 1 / fastest)))


def certify(control: Control, outcome: Outcome, method: str, settings: dict[str, Any]) -> Result:
    network = control.network
    verdict, proven = None, False
    bound, vehicles_bound = outcome.bound, outcome.vehicles_bound if network.fleet_first else None
    if outcome.tours is not None:
        # Solvers lean on the tolerance of each limit, so they may charge a hair less than the checker does.
        leaning = _saved_by_tolerance(network, outcome.tours)
        tours = network.tidied(outcome.tours, leaning)
        verdict = check(network.instance, network.plan(tours), network.rules)
        if network.instance.uses("plugs", "tariff") and not all(route.is_timed for route in verdict.plan.routes):
            pairs = zip(verdict.plan.routes, verdict.schedules, strict=True)
            routes = tuple(route if route.is_timed else timed_route(route, visits) for route, visits in pairs)
            verdict = check(network.instance, replace(verdict.plan, routes=routes), network.rules)
        if not verdict.valid:
            raise SolverError(f"{method} returned an invalid plan: {verdict.violations[0]}")
        cost = network.sign * verdict.objective
        tolerance, size = allowed_gap(network, cost), control.cost_scale + abs(network.offset) + abs(cost)
        own_cost = min(network.cost(outcome.tours), math.inf if tours is outcome.tours else network.cost(tours))
        own_cost = min(own_cost, cost) if network.may_have_overcosted else own_cost
        if abs(own_cost - cost) > 1e-9 * size + leaning:
            raise SolverError(f"{method} and the checker disagree on the objective, {verdict.objective}")
        if bound > cost + max(tolerance, 1e-7 * size) or (vehicles_bound or 0) > verdict.vehicles:
            raise SolverError(
                f"{method} claimed a bound of {network.sign * bound}, which a checked plan with the objective "
                f"{verdict.objective} and {verdict.vehicles} vehicles passes"
            )
        bound = min(bound, cost)
        # Solvers' costs are sums with the offset. Where that dwarfs the objective, they cannot tell plans apart.
        if (blur := _ULPS * float(np.spacing(abs(network.offset)))) > tolerance and network.offset:
            bound -= blur * (1 + len(network.customers))
        shortfall = max(cost - leaning, min(cost, own_cost)) - bound
        proven = shortfall <= tolerance and (not network.fleet_first or vehicles_bound == verdict.vehicles)
    checked = replace(outcome, bound=bound, vehicles_bound=vehicles_bound)
    return _result(control, checked, verdict, proven, method, settings)


def certify_own_model(
    control: Control, outcome: Outcome, verdict: Verdict | None, own: OwnModel, gap: float, settings: dict[str, Any]
) -> Result:
    """For a model that its user changed. The outcome's bounds are that model's, and `gap` is what a proof may leave."""
    proven = False
    if verdict is not None and own.value is not None:
        cost = -own.value if own.maximised else own.value
        if not verdict.valid or outcome.bound > cost + _GAPS_OF_SOLVER_NOISE * gap:
            raise SolverError(f"the solver's claims contradict a solution with the objective {own.value}")
        outcome = replace(outcome, bound=min(outcome.bound, cost))
        proven = cost - outcome.bound <= gap and outcome.vehicles_bound in (None, verdict.vehicles)
    return _result(control, outcome, verdict, proven, "milp-model", settings, own)


def certify_day(instance: Instance, plan: Plan, rules: Sequence[Rule], outcome: Outcome, **facts: Any) -> Result:
    """For a simulated day, and bounds that hold for any. It is never called optimal, as `solve` has fewer plans."""
    verdict, sign = check(instance, plan, rules), -1 if OBJECTIVES[instance.objective].maximise else 1
    missed = tuple(str(one.stop) for one in verdict.violations if one.rule == "unserved")
    off_duty = [str(one) for one in verdict.violations if one.rule == "on-duty"]
    for violation in (one for one in verdict.violations if one.rule not in ("unserved", "on-duty")):
        raise SolverError(f"the simulated day is invalid: {violation}")
    # Such a bound is for plans with no more routes than hindsight needs.
    bound = outcome.bound if verdict.vehicles <= (outcome.vehicles_bound or math.inf) else -math.inf
    if verdict.valid:
        cost = sign * verdict.objective
        if bound > cost + OPTIMALITY_GAP * (_GAPS_OF_SOLVER_NOISE + abs(cost)):
            raise SolverError(f"a checked day with the objective {verdict.objective} passes the bound {sign * bound}")
        bound = min(bound, cost)
    notes = [f"The day has no valid plan, as it misses {listed(list(missed))}, which may not be refused."] * bool(
        missed
    )
    notes += [f"The day has no valid plan: {cause}, as it found no way to an end." for cause in off_duty[:1]]
    if verdict.valid and outcome.vehicles_bound and not math.isfinite(bound):
        notes.append("The distance has a bound only for a day with the fewest vehicles that are possible.")
    return Result(
        instance=instance,
        status=Status.FEASIBLE if verdict.valid else Status.UNKNOWN,
        verdict=verdict if verdict.valid else None,
        bound=sign * bound + 0.0 if math.isfinite(bound) else None,
        vehicles_bound=outcome.vehicles_bound,
        notes=(*notes, *outcome.notes),
        rules=names_of(rules),
        missed=missed,
        **facts,
    )


def _result(
    control: Control,
    outcome: Outcome,
    verdict: Verdict | None,
    proven: bool,
    method: str,
    settings: dict[str, Any],
    own: OwnModel | None = None,
) -> Result:
    sign = control.network.sign if own is None else -1 if own.maximised else 1
    rules = control.network.rules
    notes, within = list(outcome.notes), outcome.within_copies
    bound = sign * outcome.bound + 0.0 if math.isfinite(outcome.bound) else None
    if proven:
        status = Status.OPTIMAL_WITHIN_COPIES if within else Status.OPTIMAL
    elif verdict is not None:
        status = Status.FEASIBLE
    else:
        status = Status.INFEASIBLE if outcome.bound == math.inf and not within else Status.UNKNOWN
    if within:
        notes.append(_NO_PLAN_WITHIN_COPIES if outcome.bound == math.inf else _FEWER_COPIES)
    seconds = control.elapsed
    return Result(
        instance=control.network.instance,
        method=method,
        status=status,
        verdict=verdict,
        bound=None if within else bound,
        vehicles_bound=None if within else outcome.vehicles_bound,
        seconds=seconds,
        iterations=control.iterations,
        interrupted=control.interrupted,
        history=tuple(control.history),
        settings=settings | ({"rules_digest": digest_of(rules)} if rules else {}),
        notes=tuple(notes),
        bound_history=() if within or bound is None else _bound_history(control, bound, sign),
        bound_within_copies=bound if within else None,
        own_model=own,
        rules=names_of(rules),
        statistics=_statistics(control, sign, None if status in (Status.FEASIBLE, Status.UNKNOWN) else seconds),
    )


def _statistics(control: Control, sign: float, seconds_to_proof: float | None) -> dict[str, float | None]:
    best, root_lp = control.history[-1] if control.history else None, control.statistics.get("root_lp", math.nan)
    # Once pricing has dropped the arcs that no better plan uses, its bound may pass the best plan.
    root_lp = min(root_lp, sign * best.objective) if best and math.isfinite(root_lp) else root_lp
    return {key: control.statistics.get(key) for key in STATISTICS} | {
        "root_lp": sign * float(root_lp) + 0.0 if math.isfinite(root_lp) else None,
        "seconds_to_best": best and round(best.seconds, 4),
        "seconds_to_proof": seconds_to_proof and round(seconds_to_proof, 4),
    }


def _bound_history(control: Control, bound: float, sign: float) -> tuple[BoundMilestone, ...]:
    """The steps that led to the certified bound, which comes last."""
    steps = [point for point in control.bound_history if sign * point.bound < sign * bound]
    reached = control.bound_history[len(steps) :] or [BoundMilestone(control.elapsed, control.iterations, bound)]
    return (*steps, reached[0]._replace(bound=bound))
