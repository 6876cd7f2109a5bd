"""An instance as pandas DataFrames, with the tables of the workbook."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaxi_core.errors import InputError
from etaxi_core.formats.keys import FIRST_DAY
from etaxi_core.formats.sheets import Sheet, key_of
from etaxi_core.formats.tables import from_sheets, to_tables
from etaxi_core.instance import Instance


def from_frames(
    nodes: pd.DataFrame,
    vehicle_types: pd.DataFrame,
    settings: pd.DataFrame | Mapping[str, Any] | None = None,
    distances: pd.DataFrame | None = None,
    speeds: Mapping[str, pd.DataFrame] | None = None,
    help: object = None,
) -> Instance:
    """Build an instance from tables with the columns of the workbook.

    `nodes` and `vehicle_types` have one node or type a row. `settings` has the columns key and value, or is a dict.
    `distances` has node ids as its index and columns. `speeds` holds such a matrix for each vehicle type that has one.
    `help` is ignored; it is there so that all the sheets of a workbook can be passed by name.

    A missing value (NaN, None or NA) is an empty cell, as pandas has no other way to say so.
    """
    if isinstance(settings, Mapping | pd.Series):
        settings = pd.DataFrame(list(settings.items()), columns=["key", "value"], dtype=object)
    frames = {"nodes": nodes, "vehicle_types": vehicle_types, "settings": settings, "distances": distances}
    sheets = {name: _sheet(name, frame) for name, frame in frames.items() if frame is not None}
    for kind, frame in (speeds or {}).items():
        sheets[f"speed_{kind}"] = _sheet(f"speeds[{kind!r}]", frame)
    return from_sheets(sheets, "DataFrames", "")


def _sheet(name: str, frame: Any) -> Sheet:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a DataFrame, found {type(frame).__name__}", place=name)
    is_matrix = name.startswith(("distances", "speeds"))
    has_ids = any(key_of(column) in ("id", "key") for column in frame.columns)
    if _index_holds_ids(frame) if is_matrix else not has_ids:
        frame = frame.reset_index(names="key" if name == "settings" else "id", allow_duplicates=True)

    def cell_name(row: int, column: int) -> str:
        return (f"row {frame.index[row - 1]}, " if row else "") + f"column {frame.columns[column]}"

    return Sheet(name, lambda: enumerate(frame_rows(frame)), cell_name)


def _index_holds_ids(matrix: pd.DataFrame) -> bool:
    """Otherwise its first column does."""
    return matrix.shape[0] == matrix.shape[1] or not set(map(str, matrix.index)).isdisjoint(map(str, matrix.columns))


def frame_rows(frame: pd.DataFrame) -> Iterator[list[Any]]:
    """The header and then each row, as plain values with None where one is missing."""
    yield list(frame.columns)
    for row in frame.itertuples(index=False, name=None):
        yield [_plain(cell) for cell in row]


def _plain(cell: Any) -> Any:
    if pd.isna(cell) is True:
        return None
    # As plain values, NumPy's times would be counts of nanoseconds.
    if isinstance(cell, np.datetime64 | np.timedelta64):
        return pd.Timestamp(cell) if isinstance(cell, np.datetime64) else pd.Timedelta(cell)
    return cell.item() if hasattr(cell, "item") else cell


def to_frames(instance: Instance) -> dict[str, Any]:
    """The arguments of `from_frames` that give this instance. Windows are minutes, even if it has a clock."""
    cells = to_tables(instance if instance.clock is None else instance.replace(clock=None))
    if instance.clock is not None and instance.clock.first_day is not None:
        cells["settings"].append([FIRST_DAY.name, instance.clock.first_day.isoformat()])
    tables = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in cells.items()}
    frames: dict[str, Any] = {name: tables[name] for name in ("nodes", "vehicle_types", "settings")}

    def matrix(name: str) -> pd.DataFrame:
        table = tables[name]
        return table.iloc[:, 1:].set_axis(list(table.iloc[:, 0]))

    if "distances" in tables:
        frames["distances"] = matrix("distances")
    speeds = frames["vehicle_types"]["speed"]
    named = {kind: name for kind, name in zip(instance.type_index, speeds, strict=True) if isinstance(name, str)}
    if named:
        frames["speeds"] = {kind: matrix(name) for kind, name in named.items()}
        frames["vehicle_types"]["speed"] = [None if isinstance(speed, str) else speed for speed in speeds]
    return frames
