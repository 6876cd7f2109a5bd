"""Small cases with plugs or a tariff, worked out by hand. A km takes a minute and a kWh, and a kWh takes a minute."""

DEAR_FROM_4_TO_8 = [[0, 1], [4, 5], [8, 1]]


def site(stations, taxis, customers=(), latest=60, **top):
    """No taxi has room for two customers. By default, taxis start empty and stations are at the depot."""
    return {
        "objective": "time",
        "physics": {"charge_factor": 1},
        "depot": {"id": "D", "x": 0, "y": 0, "latest": latest},
        "customers": [{"id": f"C{n}", "y": 0, "demand": 6} | node for n, node in enumerate(customers, 1)],
        "stations": [{"id": f"S{n}", "x": 0, "y": 0} | node for n, node in enumerate(stations, 1)],
        "vehicle_types": [{"id": "ev", "payload": 10, "battery": 10, "speed": 60, "charge_time": 1, "consumption": 1}],
        "taxis": [{"id": f"cab{n}", "type": "ev", "start_charge": 0} | taxi for n, taxi in enumerate(taxis, 1)],
        **top,
    }


def needs(kwh, **more):
    return {"on_duty": True, "end_charge": kwh, **more}


ONE_PLUG, FAR = {"plugs": 1}, {"x": 5}
CASES = {
    # Each charges for 10 minutes and drives for 10.
    "the second taxi waits": (site([ONE_PLUG], [{"count": 2}], [FAR] * 2), 20 + 30),
    "two plugs serve two taxis": (site([{"plugs": 2}], [{"count": 2}], [FAR] * 2), 20 + 20),
    "the third taxi waits for one of two plugs": (site([{"plugs": 2}], [{"count": 3}], [FAR] * 3), 20 + 20 + 30),
    "the service holds the plug too": (site([ONE_PLUG | {"service": 3}], [{"count": 2}], [FAR] * 2), 23 + 36),
    "the second taxi comes too late": (site([ONE_PLUG], [{"count": 2}], [FAR | {"latest": 24}] * 2), None),
    "the second customer is refused": (
        site([ONE_PLUG], [{"count": 2}], [FAR | {"latest": 24, "optional": True, "refusal_cost": 70}] * 2),
        20 + 70,
    ),
    # At S1 a taxi takes 8 kWh and reaches its customer at 12. By S2 it takes 9, and gets there at 15.
    "the second taxi goes to a farther station": (
        site(
            [ONE_PLUG, {"x": -1}],
            [{"count": 2, "start_charge": 2}],
            [{"x": 4, "latest": 15}] * 2,
            objective="vehicles-then-distance",
        ),
        8 + 10,
    ),
    # The first taxi gives up the plug from minute 2 to minute 4. With one visit each, it would wait until 4.
    "a long charge pauses for a short one": (
        site([ONE_PLUG | {"max_visits": 4}], [needs(10), needs(2, earliest=2)], recharge="partial"),
        12 + 2,
    ),
    "a pause takes a visit": (
        site([ONE_PLUG | {"max_visits": 2}], [needs(10), needs(2, earliest=2)], recharge="partial"),
        14 + 2,
    ),
    "a taxi waits for the low price": (site([{"price": DEAR_FROM_4_TO_8}], [needs(10)], objective="cost"), 10),
    "a full charge cannot skip the high price": (
        site([{"price": DEAR_FROM_4_TO_8}], [needs(10)], latest=14, objective="cost"),
        6 + 4 * 5,
    ),
    "a charge pauses for the high price": (
        site([{"price": DEAR_FROM_4_TO_8, "max_visits": 3}], [needs(10)], [], 14, objective="cost", recharge="partial"),
        10,
    ),
    # Two charges of 10 minutes in 24 leave no room to skip minutes 4 to 8.
    "one taxi is left with the high price": (
        site([ONE_PLUG | {"price": DEAR_FROM_4_TO_8}], [needs(10, count=2)], latest=24, objective="cost"),
        16 + 4 * 5,
    ),
}
"""By name, a document and its optimum."""
