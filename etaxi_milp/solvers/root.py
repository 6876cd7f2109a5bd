"""The value of a model's LP relaxation, which papers tabulate and no solver reports."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from pyomo.environ import ConcreteModel

from etaxi_core.control import Control
from etaxi_core.errors import InputError, SolverError
from etaxi_milp.solvers import Job
from etaxi_milp.solvers.large_numbers import is_wide
from etaxi_milp.solvers.linear import NoSolution, NotLinear, compile_model
from etaxi_milp.solvers.with_highs import solve_with_highs

_SHARE_OF_THE_TIME = 0.1


def note_root(model: ConcreteModel, control: Control, scale: float, constant: float = 0.0) -> None:
    """The cost is `scale` times the active objective, plus `constant`. A failure only leaves a blank."""
    if control.should_stop():
        return
    with suppress(NoSolution, NotLinear, InputError, SolverError):
        if not is_wide(form := compile_model(model).form):
            with control.at_most(_SHARE_OF_THE_TIME * control.remaining):
                relaxed = solve_with_highs(replace(form, integer=np.zeros_like(form.integer)), Job(control, 1, 0))
            control.statistics["root_lp"] = relaxed.bound * scale + constant
