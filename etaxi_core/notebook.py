"""Small HTML tables for notebooks. Their size is bounded, and users' text stays text."""

import html
import math
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

MOST_ROWS = 15
_LONGEST_CELL = 300
_SETTINGS = ("name", "objective", "recharge", "energy_price", "tax_rate")
_PRICES = ("detour_cost", "fuel_price", "co2_price")
_LEFT = 'style="text-align: left"'


class Table(NamedTuple):
    """Rows of text. `total` is how many rows there are in all, where `rows` has only the first."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    total: int = 0


def tables_html(*tables: Table) -> str:
    """The tables that have rows, one under another."""
    # These classes keep MathJax from reading the text between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(_html(t) for t in tables if t.rows)}</div>'


def instance_html(instance: Any) -> str:
    """An instance's settings, fleet and nodes. Its type is not named, as `Instance` imports this module."""
    facts = [(key, _value(key, getattr(instance, key), instance.time_text)) for key in _SETTINGS]
    facts.append(("distances", "from the coordinates" if instance.distances is None else "from a matrix"))
    facts += [("durations", "from a matrix")] * (instance.durations is not None)
    facts += [("rounding", instance.rounding)] * (instance.rounding != "none")
    facts += [(key, f"{getattr(instance, key):.10g}") for key in _PRICES if getattr(instance, key)]
    facts += [("note", note) for note in instance.notes]
    lists = {
        "vehicle types": instance.vehicle_types,
        "taxis": instance.taxis or (),
        "depot": [instance.depot],
        "depots": instance.depots,
        "customers": instance.customers,
        "rides": instance.rides,
        "stations": instance.stations,
    }
    tables = (_parts_table(caption, parts, instance.time_text) for caption, parts in lists.items())
    return tables_html(Table("", (), facts), *tables)


def _parts_table(caption: str, parts: Sequence[Any], time_text: Callable[[float], str]) -> Table:
    """One of an instance's lists, with a column for each field that is not always left at its default."""
    keys = [
        field.name
        for field in (fields(parts[0]) if parts else ())
        if any(_differs(getattr(part, field.name), field.default) for part in parts)
    ]
    rows = [[_value(key, getattr(part, key), time_text) for key in keys] for part in parts[:MOST_ROWS]]
    return Table(caption, keys, rows, len(parts))


def _differs(value: Any, default: Any) -> bool:
    if isinstance(value, dict):
        return bool(value)
    return not isinstance(value, str | int | float | None) or value != default


def _value(key: str, value: Any, time_text: Callable[[float], str]) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(value)
    if isinstance(value, tuple):
        return ", ".join(value) or "its last stop"
    if is_dataclass(value):
        return _ride_end(value, time_text)
    if not isinstance(value, int | float):
        return "by arc"
    if math.isinf(value):
        return "no limit"
    return time_text(value) if key in ("earliest", "latest", "due") else f"{value:.10g}"


def _ride_end(end: Any, time_text: Callable[[float], str]) -> str:
    stated = (field for field in fields(end) if field.init and _differs(getattr(end, field.name), field.default))
    return ", ".join(f"{field.name} {_value(field.name, getattr(end, field.name), time_text)}" for field in stated)


def _html(table: Table) -> str:
    caption = f'<caption style="text-align: left; caption-side: top"><b>{table.caption}</b></caption>'
    header = f"<thead>{_row('th', table.header)}</thead>" if table.header else ""
    body = "".join(_row("td", row) for row in table.rows[:MOST_ROWS])
    if (left_out := max(table.total, len(table.rows)) - MOST_ROWS) > 0:
        body += f'<tr><td {_LEFT} colspan="{len(table.rows[0])}">… and {left_out} more</td></tr>'
    return f'<table style="margin: 0 0 1em">{caption if table.caption else ""}{header}<tbody>{body}</tbody></table>'


def _row(tag: str, cells: Sequence[str]) -> str:
    texts = (cell if len(cell) <= _LONGEST_CELL else cell[: _LONGEST_CELL - 1] + "…" for cell in cells)
    return "<tr>" + "".join(f"<{tag} {_LEFT}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"
