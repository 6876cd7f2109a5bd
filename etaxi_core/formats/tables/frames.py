"""An instance as pandas DataFrames, with the tables of the workbook."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from etaxi_core.errors import InputError
from etaxi_core.formats.sheets.frame_sheets import frame_sheet
from etaxi_core.formats.sheets.sheet import Sheet, key_of
from etaxi_core.formats.tables.keys import COLUMNS, FIRST_DAY, HELP, MATRICES, TABLES, YES
from etaxi_core.formats.tables.matrices import CLOSED
from etaxi_core.formats.tables.reader import from_sheets
from etaxi_core.formats.tables.writer import Table, to_tables
from etaxi_core.instance import Instance
from etaxi_core.notes import keeps_notes


@keeps_notes
def from_frames(
    nodes: pd.DataFrame,
    vehicle_types: pd.DataFrame,
    settings: pd.DataFrame | Mapping[str, Any] | None = None,
    distances: pd.DataFrame | None = None,
    speeds: Mapping[str, pd.DataFrame] | None = None,
    help: object = None,
    *,
    durations: pd.DataFrame | None = None,
    taxis: pd.DataFrame | None = None,
    rides: pd.DataFrame | None = None,
    curves: pd.DataFrame | None = None,
) -> Instance:
    """Build an instance from tables with the columns of the workbook.

    docs/formats.md explains the tables. `settings` may be a dict, and a taxi's `ends` a list. A matrix is
    labelled by its index and columns, and `speeds` holds those of the types. `help` lets a workbook's sheets all be
    passed by name.

    NaN, None and NA are empty cells.
    """
    if isinstance(settings, Mapping | pd.Series):
        settings = pd.DataFrame(list(settings.items()), columns=["key", "value"], dtype=object)
    frames = {"nodes": nodes, "vehicle_types": vehicle_types, "settings": settings, "distances": distances}
    frames |= {"durations": durations, "taxis": taxis, "rides": rides, "curves": curves}
    sheets = {name: _sheet(name, frame) for name, frame in frames.items() if frame is not None}
    if isinstance(help, pd.DataFrame):
        sheets[HELP] = frame_sheet(HELP, help)
    for kind, frame in (speeds or {}).items():
        sheets[f"speed_{kind}"] = _sheet(f"speeds[{kind!r}]", frame)
    return from_sheets(sheets, "DataFrames", "")


def _sheet(name: str, frame: Any) -> Sheet:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a DataFrame, found {type(frame).__name__}", place=name)
    is_matrix = name.startswith((*MATRICES, "speeds"))
    has_ids = any(key_of(column) in ("id", "key") for column in frame.columns)
    labels = frame.index
    if name == "curves":
        frame = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
    elif _index_holds_ids(frame) if is_matrix else not has_ids:
        frame = frame.reset_index(names="key" if name == "settings" else "id", allow_duplicates=True)
    return frame_sheet(name, frame, labels)


def _index_holds_ids(matrix: pd.DataFrame) -> bool:
    """Otherwise its first column does."""
    if "location" in matrix.columns and matrix.shape[1] > matrix.shape[0] and "location" not in matrix.index:
        return False
    return matrix.shape[0] == matrix.shape[1] or not set(map(str, matrix.index)).isdisjoint(map(str, matrix.columns))


def to_frames(instance: Instance) -> dict[str, Any]:
    """The arguments of `from_frames` that give this instance.

    Windows are minutes, even if it has a clock. Yes and no are True and False, and no road is `math.inf`.
    """
    tables = to_tables(instance.replace(clock=None) if instance.clock else instance)
    if instance.clock is not None and instance.clock.first_day is not None:
        next(row for row in tables["settings"] if row[0] == FIRST_DAY.name)[1] = instance.clock.first_day.isoformat()
    frames: dict[str, Any] = {}
    for name in (name for name in TABLES if name in tables):
        rows = tables[name]
        frames[name] = _matrix(rows) if name in MATRICES else pd.DataFrame(rows[1:], columns=rows[0])
        for flag in (key.name for key in COLUMNS.get(name, ()) if key.holds == "flag" and key.name in rows[0]):
            frames[name][flag] = frames[name][flag] == YES
    speeds = dict(zip(instance.type_index, frames["vehicle_types"]["speed"], strict=True))
    if named := {kind: name for kind, name in speeds.items() if name in tables.keys() - TABLES}:
        frames["speeds"] = {kind: _matrix(tables[name]) for kind, name in named.items()}
        frames["vehicle_types"]["speed"] = [None if kind in named else speed for kind, speed in speeds.items()]
    return frames


def _matrix(table: Table) -> pd.DataFrame:
    rows = [[math.inf if cell is CLOSED else cell for cell in row[1:]] for row in table[1:]]
    return pd.DataFrame(rows, index=table[0][1:], columns=table[0][1:])
