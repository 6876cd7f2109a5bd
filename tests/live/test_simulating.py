"""Days on a straight road, where a km takes a minute and a kWh, so that all can be worked out by hand."""

import gc
import json
import math
import signal
import types

import pytest

import etaxi
from etaxi import Charge, Serve, Wait


def ride(name, start, end, opens, closes=None, **keys):
    pickup = {"x": start, "y": 0, "earliest": opens, "latest": opens + 10 if closes is None else closes}
    return {"id": name, "pickup": pickup, "dropoff": {"x": end, "y": 0}, "fare": 50, "optional": True} | keys


def road(rides, taxis=({},), kind=(), **keys):
    car = {"id": "car", "payload": 0, "battery": 50, "speed": 60, "consumption": 1, "charge_time": 1, "cost_per_km": 1}
    return etaxi.from_dict(
        {
            "depot": {"id": "west", "x": 0, "y": 0, "latest": 300},
            "depots": [{"id": "east", "x": 20, "y": 0}],
            "stations": [{"id": "S", "x": 10, "y": 0}],
            "recharge": "partial",
            "vehicle_types": [car | dict(kind)],
            "taxis": [{"id": name, "type": "car", "ends": []} | taxi for name, taxi in zip("ab", taxis, strict=False)],
            "rides": rides,
        }
        | keys
    )


def scripted(instance, orders, **options):
    """`orders` are by minute."""

    def script(view):
        return orders.get(view.now)

    return etaxi.simulate(instance, script, bound=False, **options)


def timeline(route):
    return list(zip(route.stops, route.departures, route.starts, route.charges, strict=False))


def test_nearest_gives_the_oldest_call_to_the_taxi_that_is_there_soonest():
    instance = road([ride("R1", 12, 2, 4.5), ride("R2", 19, 15, 6)], [{}, {"start": "east"}])
    result = etaxi.simulate(instance, "nearest")
    (route,) = result.routes
    assert (route.taxi, timeline(route), result.refused) == ("b", [("R1", 5, 13, 0), ("R1", 13, 23, 0)], ("R2",))
    # In hindsight b serves R2 and then R1, with 1 + 4 + 3 + 10 km.
    assert (result.objective, result.bound, result.share_of_bound) == pytest.approx((32, 82, 32 / 82))
    assert "this day reaches 39.0% of it" in result.summary()


def test_nearest_keeps_the_charge_to_reach_a_station_and_charges_below_a_fifth():
    instance = road([ride("far", 0, 30, 0), ride("near", 0, 9, 1)], [{"start_charge": 18}])
    assert timeline(etaxi.simulate(instance, "nearest", bound=False).routes[0]) == [
        ("near", 1, 1, 0), ("near", 1, 10, 0), ("S", 10, 11, 42),
    ]  # fmt: skip


def test_a_call_is_known_from_when_it_is_made_and_the_taxi_leaves_just_in_time():
    late, early = (road([ride("R", 15, 16, 20, 22, **keys)]) for keys in ({}, {"called": 2}))
    assert etaxi.simulate(late, bound=False).refused == ("R",)
    assert timeline(etaxi.simulate(early, bound=False).routes[0])[0] == ("R", 5, 20, 0)
    assert etaxi.solve(late, iterations=100).objective == etaxi.solve(early, iterations=100).objective == 34


def test_a_missed_compulsory_call_leaves_no_plan_and_is_named(cli):
    etaxi.write(road([ride("R", 15, 16, 20, 22, optional=False)]), "day.json")
    code, printed, _ = cli("simulate", "day.json", "--json")
    document = json.loads(printed)
    assert (code, document["status"], document["missed"], document["routes"]) == (1, "unknown", ["R"], [])


def test_taxis_queue_for_a_plug_and_a_new_order_ends_a_recharge():
    instance = road(
        [ride("R", 10, 0, 15)], [{"start_charge": 20}] * 2, stations=[{"id": "S", "x": 10, "y": 0, "plugs": 1}]
    )
    result = scripted(instance, {0: [Charge("a", "S", 30), Charge("b", "S", 15)], 18: Serve("a", "R", instead=True)})
    first, second = map(timeline, result.routes)
    assert (first, second) == ([("S", 0, 10, 8), ("R", 18, 18, 0), ("R", 18, 28, 0)], [("S", 0, 30, 5)])
    figures = result.fleet_figures()
    assert (figures["charging_hours"], figures["queueing_hours"]) == pytest.approx((13 / 60, 8 / 60))


def test_a_shared_ride_joins_those_on_board():
    rides = [ride("R1", 0, 20, 0, shared=True), ride("R2", 2, 18, 0, shared=True), ride("R3", 5, 15, 2, shared=True)]
    (route,) = etaxi.simulate(road(rides), bound=False).routes
    assert (route.stops, route.starts[-1]) == (("R1", "R2", "R3", "R3", "R2", "R1"), 20)


def test_a_taxi_stays_out_as_long_as_it_may_and_then_charges_on_its_way_home():
    instance = road([ride("R", 0, 20, 0)], [{"ends": ["west"], "end_charge": 35, "latest": 100}])
    result = scripted(instance, {0: Serve("a", "R")})
    # It reaches S with 20 kWh and needs 45, so the way home takes 10 + 25 + 10 minutes.
    assert (timeline(result.routes[0])[-1], result.verdict.schedules[0][-1].arrival) == (("S", 55, 65, 25), 100)


@pytest.mark.parametrize(
    ("orders", "keys", "cause"),
    [
        ([Serve("a", "far")], {}, "rule 'time-window': a reaches the pickup of far 20 min after it closes"),
        ([Serve("a", "R")], {"taxis": [{"start_charge": 5}]}, "rule 'battery': a reaches the drop-off of R"),
        ([Serve("a", "R")], {"taxis": [{"ends": ["west"], "latest": 30}]}, "'time-window': a could not end its shift"),
        ([Serve("a", "R")], {"kind": {"max_duration": 5}}, "rule 'max-duration'"),
        ([Serve("a", "R", "far")], {}, "rule 'shared'"),
        ([Serve("a", "R"), Serve("b", "R")], {"taxis": [{}, {}]}, "'served-twice': b is to serve R, but a has"),
        ([Wait("a", "east"), Wait("b", "east")], {"taxis": [{}, {}], "kind": {"count": 1}}, "rule 'count'"),
        ([Serve("a", "later")], {}, "is sent to 'later', which is no call that has been made"),
        ([Charge("a", "east")], {}, "is sent to 'east', which is no station"),
        ([Charge("a", "S", math.nan)], {}, "nan, which is no number of kWh"),
        ([Charge("a", "S", 0.8)], {}, "for a share, multiply by its battery"),
        ([Wait("z")], {}, "unknown taxi 'z'"),
        (["R"], {}, "'R' is no order"),
    ],
)
def test_a_bad_order_names_the_policy_the_minute_and_the_rule(orders, keys, cause):
    instance = road([ride("R", 0, 20, 3), ride("far", 30, 0, 3), ride("later", 0, 1, 50)], **keys)
    with pytest.raises(etaxi.InputError) as error:
        scripted(instance, {3: orders})
    assert str(error.value).startswith("the policy 'script', at minute 3: ") and cause in str(error.value)


def test_a_rule_of_the_users_judges_the_whole_day():
    def one_ride(route):
        return 7.0 if len(route.node) <= 4 else math.inf

    instance = road([ride("R1", 0, 5, 0), ride("R2", 5, 9, 30)])
    with pytest.raises(etaxi.InputError, match=r"minute 30.*forbidden by the rule 'one_ride'"):
        scripted(instance, {0: Serve("a", "R1"), 30: Serve("a", "R2")}, rules=one_ride)
    assert etaxi.simulate(instance, rules=one_ride, bound=False).objective == 50 - 5 - 7


def test_an_error_in_a_policy_gives_its_line(cli, tmp_path):
    (tmp_path / "mine.py").write_text("class Mine:\n    def __call__(self, view):\n        yield 1 / view.now\n")
    etaxi.write(road([]), "day.json")
    code, _, error = cli("simulate", "day.json", "--policy", "mine.py:Mine")
    assert code == 2 and "'Mine', at minute 0: raised ZeroDivisionError" in error and "mine.py, line 3" in error


@pytest.mark.parametrize(
    ("instance", "options", "cause"),
    [
        (etaxi.example("city-12"), {}, "only rides can be simulated"),
        (road([]), {"step": 0}, "step"),
        (road([]), {"step": 1e-5}, "the limit is 1,000,000"),
        (road([]), {"policy": "neares"}, "did you mean 'nearest'"),
    ],
)
def test_bad_input(instance, options, cause):
    with pytest.raises(etaxi.InputError, match=cause):
        etaxi.simulate(instance, **options)


def test_no_later_call_can_be_reached_from_the_view():
    found = {}

    def looking(view):
        seen, todo = {}, [view, *view.taxis] if view.now in (10, 50) else []
        while todo:
            if id(thing := todo.pop()) not in seen and not isinstance(thing, type | types.ModuleType):
                seen[id(thing)] = thing
                todo += gc.get_referents(thing)
        if seen:
            found[view.now] = {thing.id for thing in seen.values() if isinstance(thing, etaxi.Ride | etaxi.RideEnd)}

    etaxi.simulate(road([ride("R1", 0, 5, 0), ride("R2", 5, 9, 30)]), looking, bound=False)
    assert found == {10: {"R1"}, 50: {"R1", "R2"}}


def test_only_a_simulated_day_stops_at_depots_and_its_bound_allows_for_short_cuts(cli, tmp_path):
    document = etaxi.to_dict(road([ride("R", 0, 0, 0, 99)], stations=[]))
    # The nodes are west, east and the two ends of R. From west to the pickup is 30 km, but 2 by way of east.
    instance = etaxi.from_dict(document | {"distances": [[0, 1, 30, 30], [9, 0, 1, 9], [9, 9, 0, 3], [9, 9, 9, 0]]})
    result = etaxi.simulate(instance, lambda view: [] if view.now else [Wait("a", "east"), Serve("a", "R")])
    assert (result.objective, result.bound, etaxi.solve(instance, iterations=100).objective) == pytest.approx(
        (45, 45, 17)
    )
    etaxi.write(instance, "day.json")
    result.write("result.json")
    assert (
        cli("check", "day.json", "result.json")[0] == cli("report", "day.json", "result.json", "-o", "r.html")[0] == 0
    )
    assert "valid as a simulated day" in cli("check", "day.json", "result.json")[1]
    assert etaxi.charge(instance, result).plan.routes[0].stops == ("R", "R")
    assert "for any policy" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [one.rule for one in etaxi.check(instance, etaxi.Plan(result.routes)).violations] == ["depot"]
    with pytest.raises(etaxi.InputError, match="lists the depot east"):
        etaxi.solve(instance, start=result)
    occupied = etaxi.Route("car", ("R", "east", "R"), "a", None, (0, 30, 39, 48), (30, 39, 48), (0, 0, 0))
    assert [one.rule for one in etaxi.check(instance, etaxi.Plan([occupied], simulated=True)).violations] == ["depot"]


@pytest.mark.parametrize("optional", [True, False])
def test_ctrl_c_keeps_the_day_so_far(optional):
    def impatient(view):
        if view.now == 20:
            signal.raise_signal(signal.SIGINT)
        return [Serve("a", call) for call in view.waiting]

    result = etaxi.simulate(road([ride("R1", 0, 5, 0), ride("R2", 5, 9, 30, optional=optional)]), impatient)
    assert (result.interrupted, result.objective, result.refused) == (True, 45, ("R2",))


def test_ctrl_c_keeps_the_day_where_no_call_may_be_refused():
    def impatient(view):
        if view.now == 20:
            signal.raise_signal(signal.SIGINT)
        return [Serve("a", call) for call in view.waiting]

    rides = [ride("R1", 0, 5, 0, optional=False), ride("R2", 5, 9, 30, optional=False)]
    result = etaxi.simulate(road(rides, objective="vehicles-then-distance"), impatient)
    assert (result.objective, result.refused, result.instance.objective) == (5, ("R2",), "distance")


def test_gap_sets_policies_beside_hindsight(tmp_path):
    def idle(view):
        return []

    instance = road([ride("R1", 12, 2, 4.5), ride("R2", 19, 15, 6)], [{}, {"start": "east"}])
    for _ in range(2):
        runs = etaxi.gap(instance, policies=["nearest", idle], iterations=200, folder=tmp_path).set_index("method")
        assert runs["gap_pct"].to_dict() == pytest.approx({"nearest": 5000 / 82, "idle": 100, "hindsight": 0}, abs=1e-4)


def test_sensitivity_varies_how_early_calls_are_made():
    instance = road([ride("R", 15, 16, 40, 42)])
    with pytest.warns(UserWarning, match="count from 10 minutes"):
        table = etaxi.sensitivity(instance, "notice", policy="nearest")
    assert (list(table["notice"]), list(table["objective"])) == ([0, 5, 10, 20, 30], [0, 0, 0, 34, 34])
    with pytest.raises(etaxi.InputError, match="only under a policy"):
        etaxi.sensitivity(instance, "notice")


def test_a_plan_for_customers_has_no_depot_stops_whatever_it_says():
    instance = road([], customers=[{"id": "C", "x": 30, "y": 0}])
    route = etaxi.Route(None, ("east", "C"), "a", departures=(0, 20, 30), starts=(20, 30), charges=(0, 0))
    verdict = etaxi.check(instance, etaxi.Plan((route,), simulated=True))
    assert [violation.rule for violation in verdict.violations] == ["depot"]


def test_a_day_ends_though_a_taxi_patrols_and_a_call_stays_open():
    call = ride("R", 0, 5, 0) | {"pickup": {"x": 0, "y": 0}}
    instance = road([call], kind={"consumption": 0}, depot={"id": "west", "x": 0, "y": 0})

    def patrol(view):
        (taxi,) = view.taxis
        return [Wait(taxi, "east" if taxi.place.id == "west" else "west")] * (taxi.free_at < view.now + 60)

    assert etaxi.simulate(instance, patrol, step=10, bound=False).refused == ("R",)


def test_nearest_serves_where_no_station_was_ever_in_reach():
    instance = road([ride("R", 0, 5, 0)], stations=[{"id": "S", "x": 500, "y": 0}])
    assert not etaxi.simulate(instance, "nearest", bound=False).refused


def test_nearest_tries_again_where_a_rule_forbade_an_early_pickup():
    rule = etaxi.Rule(lambda route: 0.0 if len(route.node) < 3 or route.start[1] >= 60 else math.inf)
    result = etaxi.simulate(road([ride("R", 0, 5, 0, 90)]), "nearest", bound=False, rules=rule)
    assert result.routes[0].starts[0] == 60


def test_a_taxi_as_it_would_be_takes_no_orders():
    def policy(view):
        return [Charge(view.after(Serve(view.taxis[0], call)), "S") for call in view.waiting]

    with pytest.raises(etaxi.InputError, match="takes no orders"):
        etaxi.simulate(road([ride("R", 0, 5, 0)]), policy, bound=False)
