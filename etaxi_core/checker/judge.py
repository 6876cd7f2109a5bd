"""Drive each route, collect what it breaks, and add up the plan."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from etaxi_core.checker.bills import note_prices
from etaxi_core.checker.choice import OVERDRAFTS, late_cost, schedule_to_blame, schedules_to_try
from etaxi_core.checker.course import Course, lay_out
from etaxi_core.checker.fares import fare
from etaxi_core.checker.own_rules import rule_costs, rule_violations
from etaxi_core.checker.plugs import note_plug_waits
from etaxi_core.checker.prices import energy_totals
from etaxi_core.checker.schedule import Visit, follow_given, without_open_end
from etaxi_core.checker.timed import timing_violations
from etaxi_core.checker.verdict import Verdict
from etaxi_core.checker.violations import fleet_violations, plug_violations, route_violations
from etaxi_core.instance import Instance
from etaxi_core.objectives import OBJECTIVES, Totals
from etaxi_core.plan import Plan, Route, as_plan
from etaxi_core.rule import Rule, Rules, as_rules, names_of, refuse_without_its_rules


def check(instance: Instance, plan: Any, rules: Rules = ()) -> Verdict:
    """Check a plan, a result, or a list of (vehicle type, stops) pairs against every rule.

    A timed route is judged by its own schedule. For any other, the checker chooses the best. It does so for each
    route alone, with no regard to plugs and at each station's lowest price, and then judges plugs and tariffs by that.
    Your own `rules` then judge each route that is otherwise valid.
    """
    rules, rule_cost = as_rules(rules, instance), 0.0
    refuse_without_its_rules(plan, rules)
    plan = as_plan(plan, instance).completed(instance)
    courses, schedules, violations = [lay_out(instance, route) for route in plan.routes], [], []
    for number, (route, course) in enumerate(zip(plan.routes, courses, strict=True), start=1):
        if route.is_timed:
            visits = follow_given(course, route)
            broken = [*timing_violations(instance, course, visits, number)]
            broken += route_violations(instance, course, visits, number, plan.simulated)
        elif valid := _best_valid(instance, course):
            visits, broken = valid, []
        else:
            visits = schedule_to_blame(instance, course)
            broken = [*route_violations(instance, course, visits, number)]
        if rules and not broken:
            costs = rule_costs(rules, course, visits)
            broken = [*rule_violations(rules, costs, number)]
            rule_cost += sum(cost for cost in costs if cost < math.inf)
        note_prices(instance, course.taxi, visits)
        schedules.append(without_open_end(visits))
        violations += broken
    violations += fleet_violations(instance, plan)
    if instance.uses("plugs"):
        violations += plug_violations(instance, plan, schedules)
        note_plug_waits(instance, schedules)
    served = {stop for route in plan.routes for stop in route.stops}
    refused = [request for request in instance.requests if request.optional and request.id not in served]
    plan = Plan(plan.routes, tuple(request.id for request in refused), plan.simulated)
    refusal_cost = math.fsum(request.refusal_cost for request in refused)
    totals = Totals(**_add_up(instance, courses, schedules), refusal_cost=refusal_cost, rule_cost=rule_cost)
    parts = {name: value + 0.0 for name, value in OBJECTIVES[instance.objective].parts(instance, totals).items()}
    return Verdict(instance, plan, tuple(violations), tuple(schedules), totals, parts, names_of(rules))


def route_is_feasible(
    instance: Instance,
    vehicle_type: str,
    stops: Any,
    taxi: str | None = None,
    end: str | None = None,
    rules: Rules = (),
) -> bool:
    """Whether one `Route` keeps every rule, yours included, apart from those of the whole fleet."""
    return own_cost(instance, Route(vehicle_type, stops, taxi, end), as_rules(rules, instance)) < math.inf


def own_cost(instance: Instance, route: Route, rules: Sequence[Rule]) -> float:
    """What the user's rules make of one route. It is infinite if one with no times breaks any rule."""
    (route,) = Plan((route,)).completed(instance).routes
    course = lay_out(instance, route)
    visits = follow_given(course, route) if route.is_timed else _best_valid(instance, course)
    return math.inf if visits is None else sum(rule_costs(rules, course, visits))


def _best_valid(instance: Instance, course: Course) -> tuple[Visit, ...] | None:
    # Where there are amounts or times to choose, the route may be feasible only if they lean on the tolerance.
    has_choice = instance.recharge == "partial" or course.carriages or course.taxi.max_duration is not None
    for overdraft in OVERDRAFTS if has_choice else (0.0,):
        for visits in schedules_to_try(instance, course, overdraft):
            if not any(route_violations(instance, course, visits, 1)):
                return visits
    return None


def _add_up(instance: Instance, courses: list[Course], schedules: list[tuple[Visit, ...]]) -> dict[str, float]:
    sums: dict[str, Any] = Counter()
    for course, visits in zip(courses, schedules, strict=True):
        taxi, is_empty = course.taxi, not (course.load or course.volume)
        sums["fixed_cost"] += taxi.fixed_cost
        sums["minutes"] += visits[-1].departure - (
            course.shift.leaves if taxi.max_duration is None else visits[0].departure
        )
        for step, visit in zip(course.steps, visits[1:], strict=False):
            sums["km"] += visit.km
            sums["empty_km"] += visit.km if is_empty else 0.0
            sums["kwh"] += visit.kwh
            sums["km_revenue"] += taxi.revenue_per_km * visit.km
            sums["km_cost"] += taxi.cost_per_km * visit.km
            sums["detours"] += visit.detour
            if step.kind != "station":
                sums["minutes"] -= step.service
            if step.kind in ("customer", "dropoff"):
                sums["fares"] += fare(instance, taxi, step.stop)
            is_empty = not (step.load or step.rides or step.volume)
        if instance.uses("due", "price", "fee", "fuel_per_kwh"):
            sums.update(_priced_totals(instance, course, visits))
    return dict(sums) | energy_totals(instance, sums["kwh"] - sums["fuel_kwh"], float(sums["litres"]))


def _priced_totals(instance: Instance, course: Course, visits: tuple[Visit, ...]) -> dict[str, float]:
    above = sum((one.price - instance.energy_price) * one.charged for one in visits if one.kind == "station")
    return {
        **{key: sum(getattr(visit, key) for visit in visits) for key in ("minutes_late", "fuel_kwh", "litres")},
        "late_cost": late_cost(course, visits),
        "surcharges": above * instance.physics.charge_factor,
        "fees": sum(step.fee for step in course.steps),
    }
