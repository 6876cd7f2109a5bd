"""Tell the sources of roads apart. Nothing is ever downloaded."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from etaxi_core.errors import InputError, at
from etaxi_core.formats.city.graphs import GraphRoads, streets_of_document, streets_of_graph
from etaxi_core.formats.city.osrm import TableRoads
from etaxi_core.formats.city.roads import Roads
from etaxi_core.formats.disk.text import read_text
from etaxi_core.instance import validation as valid

_EXPECTED = "expected an OSMnx or NetworkX graph, a graph saved as GraphML or node-link JSON, or OSRM's table reply"


def read_roads(
    source: Any, *, speed: float | None = None, longitude_scale: float | None = None, straight_lines: bool = False
) -> Roads:
    """Read a city's roads for `from_city`. Nothing is downloaded.

    Args:
        source: A graph or a reply of OSRM, in a form that docs/city-tutorial.md lists. A file may be compressed.
        speed: The km/h on the edges of a graph that have no `travel_time`.
        longitude_scale: The length of a degree of longitude, as a share of a degree of latitude. It picks the
            nearest junction, and defaults to the cosine of their mean latitude.
        straight_lines: Whether the guesses of OSRM's `fallback_speed` count as roads.
    """
    speed = None if speed is None else valid.number(speed, "speed", positive=True)
    scale = None if longitude_scale is None else valid.number(longitude_scale, "longitude_scale", positive=True)
    is_path = isinstance(source, str | os.PathLike)
    with at(source if is_path else "roads"):
        content = _content(Path(source)) if is_path else source
        if hasattr(content, "is_directed"):
            return GraphRoads(streets_of_graph(content), speed, scale)
        if isinstance(content, Mapping) and "nodes" in content:
            return GraphRoads(streets_of_document(content), speed, scale)
        if isinstance(content, Mapping) and not content.keys().isdisjoint(("code", "durations")):
            return TableRoads(content, scale, valid.flag(straight_lines, "straight_lines"))
        raise InputError(_EXPECTED)


def _content(path: Path) -> Any:
    text = read_text(path)
    if text.lstrip().startswith("<"):
        return _graphml(text)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"broken JSON: {error.msg}", place=f"line {error.lineno}, column {error.colno}") from None
    except (RecursionError, ValueError):
        raise InputError(_EXPECTED) from None


def _graphml(text: str) -> Any:
    if "<graphml" not in text or "<!ENTITY" in text:
        raise InputError(_EXPECTED)
    try:
        import networkx
    except ImportError:
        raise InputError("reading GraphML needs NetworkX; install it with pip install 'etaxi[graphs]'") from None
    try:
        return networkx.parse_graphml(text, force_multigraph=True)
    except (ParseError, networkx.NetworkXError, KeyError, ValueError) as error:
        raise InputError(f"broken GraphML: {error}") from None
