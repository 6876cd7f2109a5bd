"""Write the model as an LP, MPS or GAMS file."""

import re
import unicodedata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import ProblemFormat

from etaxi_core.errors import InputError
from etaxi_core.formats.disk.atomic import replacing
from etaxi_core.notes import warn
from etaxi_milp.exportable import refuse_if_untrustworthy
from etaxi_milp.model.changes import changes_to
from etaxi_milp.model.ties import tied
from etaxi_milp.solvers import GAP

_COMMENT_MARKS = {".lp": "\\", ".mps": "*", ".gms": "*"}
_NEGATED = "MPS files minimise, so the objective is negated: the optimum is minus what a solver reports."
_WEIGHTED = (
    "The objective is the distance plus {:.15g} for each route. "
    "Solve it to a gap of zero, or a longer plan can pass as optimal."
)
_LONGEST_NAME = 52
"""GAMS allows 63 characters, and the writers add a few."""


class _Names:
    """Names such as x_van_C1_S2_1. Ids are reduced to letters and digits, and kept distinct in any case."""

    def __init__(self) -> None:
        self._given: dict[int, str] = {}
        self._taken: set[str] = set()

    def __contains__(self, component: Any) -> bool:
        return id(component) in self._given

    def __call__(self, component: Any) -> str:
        if id(component) not in self._given:
            index = component.index() if hasattr(component, "index") else None
            parts = [
                component.parent_component().local_name,
                *(index if isinstance(index, tuple) else [index]),
            ]
            words = unicodedata.normalize("NFKD", "_".join(str(part) for part in parts if part is not None))
            letters = "".join(letter for letter in words if not unicodedata.combining(letter))
            name = stem = re.sub("[^A-Za-z0-9]+", "_", letters)[:_LONGEST_NAME]
            if name.lower() in self._taken:
                name = f"{stem[:-6] if len(stem) > 46 else stem}__{len(self._taken)}"
            self._taken.add(name.lower())
            self._given[id(component)] = name
        return self._given[id(component)]


def export_model(model: Any, path: str | Path) -> None:
    """Write a `model` from `build_model` as .lp, .mps or .gms. docs/milp.md gives the limits of each."""
    path = Path(path)
    if (ending := path.suffix.lower()) not in _COMMENT_MARKS:
        raise InputError(f"the name must end in one of {', '.join(_COMMENT_MARKS)}", place=str(path))
    changes = changes_to(model)
    remarks = [_NEGATED] if ending == ".mps" and changes.maximised else []
    remarks += [_WEIGHTED.format(model.route_weight)] if changes.routes_first else []
    with tied(model, changes):
        refuse_if_untrustworthy(model, changes.cost)
        if ending == ".gms":
            text = _as_gams(model, gap=0.0 if model.route_weight else GAP)
        else:
            # Pyomo knows ".lp" by another name than "lp", and would print a warning that they differ.
            text = _as_mps(model) if ending == ".mps" else _written(model, ProblemFormat.cpxlp, ".lp")[0]
    with replacing(path) as temporary:
        temporary.write_bytes("".join(f"{_COMMENT_MARKS[ending]} {remark}\n" for remark in remarks).encode() + text)
    for remark in remarks:
        warn(remark)


def _written(model: Any, kind: Any, ending: str, **options: Any) -> tuple[bytes, list[str]]:
    """The file as Pyomo writes it, and the names of its variables."""
    names = _Names()
    with TemporaryDirectory() as folder:
        draft = Path(folder, f"model{ending}")
        try:
            pyo.ConcreteModel.write(model, str(draft), kind, io_options={"labeler": names, **options})
        except (ValueError, RuntimeError) as error:
            raise InputError(f"Pyomo cannot write this model as {ending}: {' '.join(str(error).split())}") from None
        return draft.read_bytes(), [names(v) for v in model.component_data_objects(pyo.Var) if v in names]


def _as_gams(model: Any, gap: float) -> bytes:
    """Left to itself, GAMS stops at a gap of 1e-4, and Pyomo's file has it print no variable."""
    gaps = [f"option optcr={gap:g};", "option optca=0;"]
    text, variables = _written(model, "gams", ".gms", add_options=gaps, output_fixed_variables=True)
    shown = ["display MODELSTAT, GAMS_OBJECTIVE.l;", *(f"display$(abs({v}.l) > 1e-5) {v}.l;" for v in variables)]
    # Pyomo leaves its last statement open.
    return text.rstrip(b"; \r\n") + "\n".join([";", "", *shown, ""]).encode()


def _as_mps(model: Any) -> bytes:
    """With no OBJSENSE section, which CBC ignores and GLPK refuses."""
    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    expression, sense = objective.expr, objective.sense
    try:
        objective.expr, objective.sense = expression if objective.is_minimizing() else -expression, pyo.minimize
        text, _ = _written(model, "mps", ".mps", skip_objective_sense=True)
    finally:
        objective.expr, objective.sense = expression, sense
    # Unless told, CBC guesses line by line whether the fields are in fixed columns.
    return re.sub(rb"(?m)^NAME .*$", b"NAME etaxi FREE", text, count=1)
