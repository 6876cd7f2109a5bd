"""What each method runs. Solver packages are imported only when a method needs them."""

import math
from collections.abc import Callable, Sequence
from importlib import import_module

from etaxi.options import Options
from etaxi_core.control import Control, Outcome
from etaxi_core.instance import Instance
from etaxi_core.jit import load_kernels
from etaxi_core.kept import refuse_unkept
from etaxi_core.rule import Rule

_MODULES = {
    "auto": "etaxi.auto",
    "bp": "etaxi.auto",
    "sa": "etaxi_sa.search",
    "sa-paper": "etaxi_sa.paper",
    "milp": "etaxi.milp",
    "milp-paper": "etaxi.milp",
}
_FEW_REQUESTS, _AMPLE_SECONDS = 15, 5
_MILP_METHODS = ("milp", "milp-paper")


def uses_a_model(options: Options) -> bool:
    """Whether the method solves the Pyomo model, which names each taxi."""
    return options.method in _MILP_METHODS


def refuse_early(instance: Instance, options: Options, rules: Sequence[Rule] = ()) -> None:
    """Refuse the rules that the method cannot keep, and a MILP past the size limit, before anything is built."""
    refuse_unkept(options.method, instance, rules)
    if options.method in _MILP_METHODS:
        from etaxi_milp.model.layout import copies_of

        copies_of(instance, options.copies)


def load(options: Options, instance: Instance | None = None, on_message: Callable[[str], None] | None = None) -> None:
    """Import what the method needs and load its kernels, before its clock starts."""
    import_module(_MODULES[options.method])
    if options.method in ("bp", "auto") and not _can_wait_for_scipy(instance, options):
        for part in ("optimize", "cluster.hierarchy"):
            import_module(f"scipy.{part}")
    load_kernels(on_message)


def _can_wait_for_scipy(instance: Instance | None, options: Options) -> bool:
    """SciPy imports these parts on first use. That takes longer than a small proof, which seldom uses them."""
    is_small = instance is not None and len(instance.customers) + len(instance.rides) <= _FEW_REQUESTS
    return is_small and (options.time_limit or math.inf) >= _AMPLE_SECONDS


def prepare(control: Control, options: Options) -> Callable[[], Outcome]:
    """The method, ready to run. Whatever it cannot express is refused here."""
    if options.method in _MILP_METHODS:
        from etaxi.milp import prepare_milp

        return prepare_milp(control, options)
    if options.method == "sa-paper":
        from etaxi_sa.paper import PaperAnnealer

        annealer = PaperAnnealer(control, options.annealer_settings(), options.seed, options.copies)
        return lambda: annealer.solve(options.iterations)
    if options.method == "sa":
        from etaxi_sa.search import Annealer

        search = Annealer(control, options.annealer_settings(), options.seed, options.threads)
        return lambda: search.solve(options.iterations)
    from etaxi import auto

    method = auto.prove if options.method == "bp" else auto.best_use
    return lambda: method(control, options)
