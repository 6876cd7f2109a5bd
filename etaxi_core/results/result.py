"""What a solve returns: its findings, and the ways to show and store them."""

from dataclasses import dataclass
from pathlib import Path

from etaxi_core.checker.verdict import plan_tables
from etaxi_core.notebook import Table, tables_html
from etaxi_core.results.findings import Findings
from etaxi_core.results.summary import result_facts, result_summary
from etaxi_core.results.writer import write_result


@dataclass(frozen=True, repr=False)
class Result(Findings):
    """What a solve found, and what it proved.

    `verdict` is None if there is no plan. docs/output.md explains the other fields, and the tables.
    `own_model` and the points of the histories are named tuples.
    """

    def summary(self, routes: bool = False) -> str:
        """What `etaxi solve` prints. `routes` adds every stop."""
        return result_summary(self, routes)

    def write(self, path: str | Path) -> None:
        """Write the result (.json), plan (.txt, .sol), schedule (.csv, .xlsx) or .geojson, as `-o` does."""
        write_result(self, Path(path))

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Result {self.status.value}, objective {self.objective}, {self.vehicles} vehicles>"

    def _repr_html_(self) -> str:
        routes = () if self.verdict is None else plan_tables(self.verdict)
        notes = Table("notes", (), [(note,) for note in self.notes])
        return tables_html(Table("", (), result_facts(self)), notes, *routes)
