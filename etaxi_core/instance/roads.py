"""Distances worked out from coordinates."""

import math

EARTH_RADIUS_KM = 6371.0088


def great_circle(a: tuple[float, float], b: tuple[float, float]) -> float:
    """Kilometres between two points, each given as (lon, lat)."""
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    haversine = (
        math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, haversine)))
