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

    `verdict` is the checker's account of the plan, or None if there is no plan. The other fields are as the keys of its
    JSON, which docs/output.md explains. `own_model` and the points of the histories are named tuples.
    """

    def summary(self, routes: bool = False) -> str:
        """The text that `etaxi solve` prints. It fits one screen, unless `routes` asks for every stop of each route."""
        return result_summary(self, routes)

    def write(self, path: str | Path) -> None:
        """Write the result (.json), its plan (the verifier's .txt, VRPLIB's .sol) or its schedule (.csv, .xlsx).

        .geojson gives its routes and stops, for an instance with latitudes and longitudes.
        An ending that names another format is an InputError. One that names none, such as .out, gives JSON.
        """
        write_result(self, Path(path))

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Result {self.status.value}, objective {self.objective}, {self.vehicles} vehicles>"

    def _repr_html_(self) -> str:
        routes = () if self.verdict is None else plan_tables(self.verdict)
        notes = Table("notes", (), [(note,) for note in self.notes])
        return tables_html(Table("", (), result_facts(self)), notes, *routes)
