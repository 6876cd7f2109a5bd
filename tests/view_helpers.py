"""Small fleets that use all that a picture or a page has to show."""

import etaxi

SEDAN = {"id": "sedan", "payload": 400, "battery": 20, "speed": 60, "charge_time": 2, "consumption": 0.5, "reserve": 2}


def town(name=str, **changes):
    """A verdict with each kind of start and end, two routes with no stops, and a refusal. `name` gives the ids."""

    def node(label, x, y, **keys):
        return {"id": name(label), "x": x, "y": y, **keys}

    def taxi(label, **keys):
        return {"id": name(label), "type": "sedan", **keys}

    def route(label, *stops, end=None):
        return {"taxi": name(label), "stops": list(map(name, stops)), "end": end and name(end)}

    document = {
        "name": name("town"),
        "objective": "distance",
        "clock": {},
        "depot": node("garage", 0, 0, earliest=480, latest=720),
        "depots": [node("airport", 20, 0), node("rank", 0, 12)],
        "customers": [
            node("Ana", 12, 0, service=5, demand=100),
            node("Bo", 3, 4, earliest=530, latest=540, demand=200),
            node("Cy", 8, 12, service=10, demand=80),
            node("Di", 18, 10, optional=True, refusal_cost=3),
        ],
        "stations": [node("plug", 6, 0), node("mall", 14, 12, service=2)],
        "vehicle_types": [SEDAN],
        "taxis": [
            taxi("cab-7", start=name("airport"), ends=[name("garage")], start_charge=10, end_charge=5, latest=560),
            taxi("roamer", start=name("rank"), ends=[], earliest=500, latest=570),
            taxi("ferry", start=name("rank"), ends=[name("garage")], on_duty=True, earliest=520),
            taxi("idle", ends=[], on_duty=True),
        ],
    }
    routes = [route("cab-7", "Ana", "plug", "Bo"), route("roamer", "Cy", "mall"), route("ferry"), route("idle")]
    return etaxi.check(etaxi.from_dict(document | changes), {"routes": routes})
