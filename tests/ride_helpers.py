from helpers import on_a_line


def ride(pickup, dropoff, **keys):
    """A shared ride. An end is its x, or a dict."""
    ends = ({"y": 0, **(end if isinstance(end, dict) else {"x": end})} for end in (pickup, dropoff))
    return {"shared": True, **dict(zip(("pickup", "dropoff"), ends, strict=True)), **keys}


def with_rides(*rides, stations=(), taxi=(), **top):
    """`on_a_line` with the rides R1, R2 and so on, and a battery of 100. A minute of detour costs 1."""
    named = [{"id": f"R{n}", **keys} for n, keys in enumerate(rides, 1)]
    top = {"objective": "cost", "detour_cost": 1, **top}
    return on_a_line([], stations, {"battery": 100, **dict(taxi)}, rides=named, **top)
