"""The folder that a study's command fills with tables and figures."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from etaxi import plots
from etaxi.outputs import write_each
from etaxi.studies.tables import in_brief, write_as
from etaxi_core.formats.disk.atomic import check_writable
from etaxi_core.formats.disk.backups import keep_inputs
from etaxi_core.formats.disk.ledger import written_as
from etaxi_core.history import STATISTICS

_TABLE_ENDINGS, _FIGURE_ENDINGS = (".csv", ".md", ".tex"), (".png", ".svg", ".pdf")
_NOTES, _STATISTICS = "notes", "statistics"
_OF_A_RUN = ("instance", "method", "seed", "parameter", "change_pct", "mix", "co2_price", "objective", "bound")


class StudyFolder:
    """It is made before the runs, with the names of its files, so that any clash is found out then."""

    def __init__(
        self, path: Path, study: str, tables: Iterable[str], figures: Iterable[str], inputs: Iterable[Any]
    ) -> None:
        self._path, self._study = path, study
        files = [path / f"{name}{ending}" for name in (*tables, _NOTES, _STATISTICS) for ending in _TABLE_ENDINGS]
        files += [path / f"{name}{ending}" for name in figures for ending in _FIGURE_ENDINGS]
        keep_inputs([path, *files], inputs)
        for file in filter(os.path.exists, files):
            check_writable(file)

    def write(self, tables: dict[str, pd.DataFrame], figures: Mapping[str, tuple[Callable[..., Any], Any]]) -> None:
        """Each figure is a plot and its data. Notes and statistics get tables of their own."""
        writes: list[Callable[[], None]] = []
        apart = self._notes(tables.values()) | _statistics(tables.values())
        for name, table in (tables | apart).items():
            for ending in _TABLE_ENDINGS:
                form = table if ending == ".csv" or name in apart else in_brief(table)
                writes.append(partial(write_as, form, self._path / f"{name}{ending}", f"table of {self._study}"))
        write_each([*writes, *(partial(plots.save_all_forms, *figures[name], self._path / name) for name in figures)])
        print(f"\nTables and figures are in {self._path}")

    def _notes(self, tables: Iterable[pd.DataFrame]) -> dict[str, pd.DataFrame]:
        for table in (table for table in tables if _NOTES in table):
            return {_NOTES: table[table[_NOTES] != ""].filter(["instance", _NOTES]).drop_duplicates()}
        is_stale = written_as(self._path / f"{_NOTES}.csv") == f"table of {self._study}"
        return {_NOTES: pd.DataFrame(columns=[_NOTES])} if is_stale else {}


def _statistics(tables: Iterable[pd.DataFrame]) -> dict[str, pd.DataFrame]:
    for runs in (table for table in tables if STATISTICS[0] in table):
        return {_STATISTICS: runs.filter([*_OF_A_RUN, *STATISTICS]).dropna(axis=1, how="all")}
    return {}
