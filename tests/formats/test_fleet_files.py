"""Fleets in JSON, plans, commands and output, and what is refused."""

import json
import math
import shutil

import numpy as np
import pytest
from fleet_helpers import CASES2, FLEET_OPTIMA, fleet_case, judged, result_of, save, with_taxi
from helpers import CASES, ROOT, case, on_a_line

import etaxi
from etaxi_core.results.screen import HEIGHT, WIDTH

TOWN = with_taxi(
    [{"x": 4}, {"x": 6, "optional": True, "refusal_cost": 3}], cab={"ends": ["D", "E"]}, depot={"latest": 99}
)
ROUTE = {"taxi": "T", "stops": ["C1"], "end": "E"}
SQUARE = [[0, 1, 1, 1], [1, 0, 1, 1], [1, 1, 0, 1], [1, 1, 1, 0]]
LOCATED = {"depot.location": 0, "customers.0.location": 1, "customers.1.location": 2, "depots.0.location": 3}


@pytest.mark.parametrize("name", FLEET_OPTIMA)
def test_json_round_trip(name, tmp_path):
    etaxi.write(fleet_case(name), tmp_path / "i.json")
    assert etaxi.read(tmp_path / "i.json") == fleet_case(name)
    assert json.loads((tmp_path / "i.json").read_text())["format"] == 2


def test_a_stored_fleet_still_opens():
    """The files in tests/stored/format2 must never be regenerated."""
    folder = ROOT / "tests" / "stored" / "format2"
    instance = etaxi.read(folder / "instance.json")
    assert instance == fleet_case("fleet-7")
    verdict = etaxi.check(instance, etaxi.read_plan(folder / "result.json", instance))
    assert verdict.valid
    assert verdict.objective == pytest.approx(FLEET_OPTIMA["fleet-7"])


def test_no_road_is_infinity_inside_and_null_outside():
    instance = on_a_line([{"x": 1}]).replace(distances=np.array([[math.inf, math.inf], [2, 0]]))
    assert instance.distances.tolist() == [[0, math.inf], [2, 0]]
    assert etaxi.to_dict(instance)["distances"] == [[0, None], [2, 0]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"taxis.0.type": "eev"}, "taxis[0].type: unknown vehicle type 'eev'; did you mean 'ev'?"),
        ({"taxis.0.type": None}, "taxis[0].type: is missing"),
        ({"taxis.0.start": "C1"}, "taxis[0].start: unknown depot 'C1'"),
        ({"taxis.0.ends": ["D", "X"]}, "taxis[0].ends[1]: unknown depot 'X'"),
        ({"taxis.0.ends": ["E", "E"]}, "taxis[0].ends[1]: the depot 'E' is repeated"),
        ({"taxis.0.ends": "E"}, "taxis[0].ends: expected a list of ids"),
        ({"taxis.0.count": 1.5}, "taxis[0].count: expected a whole number"),
        ({"taxis.0.on_duty": "yes"}, "taxis[0].on_duty: expected true or false"),
        ({"taxis.0.earliest": 100}, "taxis[0].latest: the window of 'T' closes at 99, before it opens at 100"),
        ({"taxis.0.start_charge": 21}, "taxis[0].start_charge: 21 kWh is more than the battery of 'ev'"),
        ({"taxis.0.end_charge": 21}, "taxis[0].end_charge: 21 kWh is more than the battery"),
        ({"taxis.0.end_charge": -1}, "taxis[0].end_charge: must not be negative"),
        ({"taxis.0.start_charge": 2, "vehicle_types.0.reserve": 3}, "start_charge: 2 kWh is below the reserve"),
        ({"taxis.0.shift": 1}, "taxis[0]: unknown key 'shift'"),
        ({"taxis": []}, "taxis: needs at least one taxi"),
        ({"taxis": [{"id": "T", "type": "ev"}] * 2}, "taxis[1].id: the id 'T' is repeated"),
        ({"vehicle_types.0.reserve": 21}, "vehicle_types[0].reserve: 21 kWh is more than the battery"),
        ({"vehicle_types.0.seats": 2.5}, "vehicle_types[0].seats: expected a whole number"),
        (
            {"vehicle_types.0.speed": None},
            "vehicle_types[0].speed: is missing; give it, or give the instance durations",
        ),
        ({"depots.0.id": "C1"}, "depots[0].id: the id 'C1' is repeated"),
        ({"depots.0.max_visits": -1}, "depots[0].max_visits: must not be negative"),
        ({"depots.0.earliest": 100}, "depots[0].latest: the window of 'E' closes at 99"),
        ({"depots.0.x": None, "depots.0.y": None}, "depots[0]: 'E' needs x and y"),
        ({"customers.0.refusal_cost": 5}, "customers[0].refusal_cost: 'C1' cannot be refused"),
        ({"customers.0.optional": 1}, "customers[0].optional: expected true or false"),
        ({"objective": "vehicles-then-distance"}, "customers[1].optional: no customer can be optional"),
        ({"objective": "paper"}, "cannot take: depots, taxis, optional, refusal_cost"),
        ({"rounding": "up"}, "rounding: unknown rounding 'up'"),
        ({"rounding": "nearest", "distances": SQUARE}, "rounding: applies to distances from coordinates"),
        (
            {"durations": [[0]]},
            "durations: the matrix is 1 by 1, but must be 4 by 4: depot, customers, stations, depots",
        ),
        ({"durations": SQUARE, "durations.1.2": -1}, "durations[1][2]: must not be negative"),
        ({"durations": SQUARE, "durations.1.1": 1}, "durations[1][1]: the diagonal must be zero"),
        ({"durations": SQUARE, "durations.1.2": 1e-300}, "durations[1][2]: must be zero, or at least"),
        ({"distances": SQUARE, "distances.1": [None, 0, math.nan, 1]}, "distances[1][2]: must be a finite number"),
        ({"distances": SQUARE, "distances.1.2": math.inf}, "means no road"),
        ({"distances": SQUARE, "distances.0.1": None, "objective": "profit"}, "customers[0]: 'C1' needs a fare"),
        ({"customers.0.location": 1}, "depot.location: is missing; 'C1' gives a location"),
        (LOCATED | {"depots.0.location": 0.5}, "depots[0].location: expected a whole number"),
        (
            LOCATED | {"depots.0.location": 4, "distances": SQUARE},
            "depots[0].location: is 4, but the matrices are 4 by",
        ),
        (LOCATED | {"distances": SQUARE, "durations": [[0]]}, "durations: the matrix is 1 by 1, but another is 4 by 4"),
        (LOCATED | {"depots.0.location": 0, "durations": SQUARE}, "'E' shares its location with 'D', but not its"),
    ],
)
def test_a_bad_value_gets_exit_2_with_its_place_and_cause(cli, changes, words):
    save("i.json", etaxi.to_dict(TOWN), changes)
    code, printed, error = cli("convert", "i.json", "-o", "out.json")
    assert (code, printed) == (2, "")
    assert "i.json, line " in error
    assert words in " ".join(error.split())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"routes.0.taxi": "U"}, "routes[0].taxi: unknown taxi 'U'"),
        ({"routes.0.taxi": 7}, "routes[0].taxi: expected text"),
        ({"routes.0.taxi": None}, "routes[0]: the key 'taxi' or 'vehicle_type' is missing"),
        ({"routes.0.taxi": None, "routes.0.vehicle_type": "ev"}, "routes[0]: the key 'taxi' is missing"),
        ({"routes.0.end": None}, "routes[0]: the key 'end' is missing"),
        ({"routes.0.end": "C2"}, "routes[0].end: unknown depot 'C2'"),
        ({"refused": ["C3"]}, "refused[0]: unknown customer 'C3'"),
        ({"refused": "C2"}, "refused: expected a list of ids"),
    ],
)
def test_a_bad_plan_gets_exit_2_with_its_place_and_cause(cli, changes, words):
    etaxi.write(TOWN, "i.json")
    save("p.json", {"routes": [ROUTE]}, changes)
    code, _, error = cli("check", "i.json", "p.json")
    assert code == 2
    assert "p.json, line " in error
    assert words in " ".join(error.split())


def test_a_routes_two_names_must_agree():
    with pytest.raises(etaxi.InputError, match="'T1' is of the type 'sedan', not 'van'"):
        etaxi.check(fleet_case("fleet-7"), [etaxi.Route("van", ["C1"], "T1", "north")])


def test_the_papers_problem_ignores_a_fleets_keys_and_its_result_has_none():
    instance = on_a_line([{"x": 4}], rounding="none", depots=[], distances=[[None, 4], [4, None]], format=2)
    route = {"vehicle_type": "ev", "stops": ["C1"]}
    assert instance.format == etaxi.to_dict(instance)["format"] == 1
    odd = {"routes": [route | {"taxi": 7, "end": [480]}], "refused": 3}
    for plan in (odd, etaxi.Plan([etaxi.Route("ev", ["C1"], "X", "Y")], ["C1"])):
        verdict = etaxi.check(instance, plan)
        assert verdict.valid
        assert verdict.plan.to_dict() == {"format": 1, "routes": [route]}
    document, released = result_of(verdict).to_dict(), json.loads((ROOT / "tests/stored/result.json").read_text())
    added = {"digest", "bound_history", "bound_within_copies", "instance_objective", "own_model", "statistics"}
    assert document.keys() - released.keys() == added
    assert list(document["totals"]) == list(released["totals"])
    assert (document["format"], list(document["settings"])) == (1, ["objective", "recharge"])
    assert document["parts"] == {"distance": 8, "fixed cost": 0}


def test_a_result_shows_taxis_ends_and_refusals():
    result = result_of(etaxi.check(TOWN, {"routes": [ROUTE]}))
    document, schedule = result.to_dict(), result.schedule()
    assert (document["format"], document["routes"]) == (2, [ROUTE | {"vehicle_type": "ev"}])
    assert document["refused"] == result.verdict.to_dict()["refused"] == ["C2"]
    assert schedule["stop"].tolist() == ["D", "C1", "E", "C2"]
    assert schedule["kind"].tolist() == ["depot", "customer", "depot", "refused"]
    assert schedule[["route", "taxi"]].dropna().to_numpy().tolist() == [[1, "T"]] * 3
    for words in ("refused    1 of 2 customers, at a cost of 3.00", "route 1: T (ev), 10.00 km", "refused: C2"):
        assert words in result.summary()
    assert all(f">{cell}<" in result._repr_html_() for cell in ("T", "E", "C2"))
    assert all(f">{cell}<" in TOWN._repr_html_() for cell in ("taxis", "depots", "D, E", "yes"))


@pytest.mark.parametrize("served", [0, 40])
def test_many_taxis_and_refusals_fit_one_screen(served):
    instance = with_taxi([{"x": 1}] * 400, cab={"count": 40, "ends": ["E"]}, clock={}).with_rules(refusal_cost=1)
    result = result_of(judged(instance, *(f"C{n + 1}" for n in range(served))))
    lines = result.summary().splitlines()
    assert len(lines) <= HEIGHT
    assert max(map(len, lines)) <= WIDTH
    assert any(line.startswith(f"refused: C{served + 1}, ") for line in lines)
    assert ("1 T, 10.0 km, to E at 0:10: C1" in lines) == bool(served)
    assert result.summary(routes=True).endswith("C399, C400")


def test_output_copes_with_no_coordinates(tmp_path):
    nowhere = {"x": None, "y": None}
    instance = on_a_line(
        [nowhere | {"optional": True}] * 2, depot=nowhere, distances=[r[:3] for r in SQUARE[:3]], clock={}
    )
    result = result_of(judged(instance, "C1"))
    assert "x" not in result.schedule()
    assert "C1" in result.summary()
    assert "C1" in instance._repr_html_()
    for name in ("s.csv", "s.xlsx", "r.json", "p.txt"):
        result.write(tmp_path / name)
    assert (tmp_path / "s.csv").read_text().splitlines()[-1].startswith(",,C2,refused,")
    assert etaxi.check(instance, etaxi.read_plan(tmp_path / "p.txt", instance)).plan == result.plan


@pytest.mark.parametrize(
    "arguments",
    [
        "solve --method milp-paper",
        "solve --method sa-paper",
        "export --method milp-paper -o m.lp",
        "convert --objective paper -o o.json",
        "convert -o o.txt",
        "solve -o plan.txt",
    ],
)
def test_what_cannot_hold_a_key_refuses_it_by_name(cli, tmp_path, arguments):
    code, _, error = cli(*arguments.split(), CASES2 / "fleet-1.json")
    assert code == 2
    assert "taxis" in error
    assert not list(tmp_path.iterdir())


def test_the_papers_methods_refuse_other_objectives_and_rules():
    with pytest.raises(etaxi.InputError, match=r"sa-paper .* the objective time"):
        etaxi.solve(case("roads"), "sa-paper", objective="time")
    with pytest.raises(etaxi.InputError, match=r"milp-paper .* rounding, optional, refusal_cost"):
        etaxi.solve(on_a_line([{"x": 1}]), "milp-paper", rounding="nearest", refusal_cost=1)


def test_a_zero_that_fills_the_only_depots_max_visits():
    frames = etaxi.to_frames(on_a_line([{"x": 1}]))
    frames["nodes"]["max_visits"] = 0
    assert etaxi.from_frames(**frames).depot.max_visits is None


def test_options_are_recorded_warned_of_by_check_and_followed_by_report(cli):
    instance, options = on_a_line([{"x": 2.5}, {"x": 6}]), ("--rounding", "nearest", "--refusal-cost", 4)
    etaxi.write(instance, "i.json")
    assert cli("convert", "i.json", "-o", "o.json", *options)[0] == 0
    changed = instance.with_rules(rounding="nearest", refusal_cost=4)
    assert etaxi.read("o.json") == changed
    result_of(judged(changed, "C1")).write("r.json")
    code, printed, error = cli("check", "i.json", "r.json", "--json", *options)
    assert (code, json.loads(printed)["objective"], error) == (0, 3 + 3 + 4, "")
    code, _, error = cli("check", "i.json", "r.json")
    assert code == 1
    assert "--rounding nearest, and is checked with none" in error
    assert "--refusal-cost 4.0, and is checked without it" in error
    assert cli("report", "i.json", "r.json", "-o", "r.html")[0] == 0
    assert cli("check", "i.json", "r.json", "--refusal-cost", -1)[0] == 2


def test_a_proof_is_not_repeated_once_refusals_are_allowed(cli, tmp_path):
    shutil.copy(CASES / "roads.json", "i.json")
    claims = {"status": "optimal", "digest": case("roads").digest}
    save("r.json", json.loads((ROOT / "tests/stored/result.json").read_text()), claims)
    for options, is_proven in (((), True), (("--refusal-cost", 0), False)):
        assert cli("report", "i.json", "r.json", "-o", "r.html", *options)[0] == 0
        assert ("optimal: proven" in (tmp_path / "r.html").read_text()) == is_proven


def test_the_limit_counts_locations_where_they_are_given(tmp_path):
    document = etaxi.to_dict(on_a_line([], depot={"location": 0}, distances=[[0, 1], [1, 0]]))
    customers = [{"id": f"C{n}", "location": 1} for n in range(25_001)]
    (tmp_path / "i.json").write_text(json.dumps(document | {"customers": customers[:12_500]}))
    assert len(etaxi.read(tmp_path / "i.json").customers) == 12_500
    (tmp_path / "i.json").write_text(json.dumps(document | {"customers": customers}))
    with pytest.raises(etaxi.InputError, match="25,000 requests"):
        etaxi.read(tmp_path / "i.json")
    with pytest.raises(etaxi.InputError, match="25,000 taxis"):
        etaxi.from_dict(document | {"taxis": [{}] * 25_001})
