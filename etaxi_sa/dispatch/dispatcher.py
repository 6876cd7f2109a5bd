"""When the dispatcher is used, and its one cooling."""

from collections.abc import Callable

import numpy as np

from etaxi_core.control import Control
from etaxi_core.instance import Instance
from etaxi_core.jit import prepare
from etaxi_core.network import Network
from etaxi_core.network.records import NEVER
from etaxi_sa.dispatch.jobs import Jobs, choose_taxis
from etaxi_sa.dispatch.moves import BEGIN, PRUNE, dispatch_moves
from etaxi_sa.dispatch.state import blank_dispatch

FEWEST_RIDES = 2500
MOVES_AN_ITERATION = 1000
_SHARE_BEFORE_ANNEALING = 0.6
_MOVES_BETWEEN_PAUSES = 50_000
_STAGES, _REPORTING_SHARE = 200, 0.01
_BUSY_HEAT, _CALM_HEAT = (0.12, 0.004), (0.06, 0.002)
"""The first and last temperatures, where taxis are scarce and elsewhere, in units of what the median ride earns."""
_LATE_COST = 1.6, 9.0, 1000.0
"""First, then at `_STRICT_FROM`, and last. In units of what the median ride earns in a minute."""
_STRICT_FROM = 0.95
_MOST_LATE = 0.5
"""As a share of the median ride's minutes."""
_CHARGE_REWARD = 0.4
"""At first, in units of what the median ride earns. Spare charge lets a route take on more rides than it has now."""
_BUSY_SHARE, _TURNS_WHEN_BUSY = 0.65, 8
"""Taxis are scarce where the rides called for would fill this share of them. Such rides get more moves."""
_REPAIR_COST, _MOST_REPAIRS = 1e6, 20


def suits(instance: Instance) -> bool:
    """Whether there are very many rides, all optional and none shared."""
    return len(instance.rides) >= FEWEST_RIDES and all(ride.optional and not ride.shared for ride in instance.rides)


def compile_dispatcher(announce: Callable[[], None]) -> None:
    """Load or compile the kernel, which is the same for all instances."""
    prepare(dispatch_moves, (blank_dispatch(), 0), announce)


def dispatch(control: Control, seed: int = 0, iterations: int | None = None) -> bool:
    """Offer `control` plans for an instance that `suits`. Say whether nothing is left for another method to do.

    It takes all the time if it can weigh all that the instance has, a share if not, and none if the objective
    counts minutes or vehicles. `iterations` is a budget in thousands of moves.
    """
    network = control.network
    rows = choose_taxis(network)
    if network.is_timed or network.fleet_first or network.driving_pays:
        return False
    if not rows or network.taxis["on_duty"][rows].sum() < network.duties:
        return False
    jobs = Jobs(network, rows, seed)
    if not jobs.is_useful.any():
        return False
    is_whole = _weighs_everything(network, jobs)
    with control.at_most(control.remaining * (1 if is_whole else _SHARE_BEFORE_ANNEALING)):
        _Cooling(control, jobs).run(None if iterations is None else iterations * MOVES_AN_ITERATION)
    return control.best is not None and (is_whole or control.should_stop())


def _weighs_everything(network: Network, jobs: Jobs) -> bool:
    """Not if there are fixed costs, choices of taxi or end, limited stations or several rates of charging."""
    has_choices = len(set(jobs.rows)) < len(network.taxis) or network.taxis["per_route"].any()
    return not (has_choices or network.limited_stations or network.switches["has_curves"])


def _busy_rides(jobs: Jobs) -> np.ndarray:
    """Whether taxis are scarce as each ride begins or ends, if every ride begins as early as it may."""
    rides, taxis = jobs.rides, jobs.search.taxis
    times = np.stack((rides["opens"], rides["opens"] + rides["minutes"]))

    def under_way(begins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return np.searchsorted(np.sort(begins), times, "right") - np.searchsorted(np.sort(ends), times)

    wanted = under_way(*times[:, jobs.is_useful])
    return (wanted > _BUSY_SHARE * under_way(taxis["leaves"], taxis["latest"])).any(axis=0)


class _Cooling:
    def __init__(self, control: Control, jobs: Jobs) -> None:
        self.control, self.jobs, self.search = control, jobs, jobs.search
        useful = jobs.rides[jobs.is_useful]
        self.earnings, self.minutes = -np.median(useful["cost"]), np.median(useful["minutes"])
        is_busy = self.search.jobs["is_busy"][: len(jobs.rides)] = _busy_rides(jobs)
        turns = np.where(is_busy, _TURNS_WHEN_BUSY, 1)
        self.search.agenda = np.repeat(np.arange(len(turns), dtype=np.int32), turns)

    def run(self, moves: int | None) -> None:
        control, pace = self.control, self.search.run[0]
        dispatch_moves(self.search, BEGIN)
        began, stage, next_report = control.elapsed, -1, 0.0
        while not control.should_stop() and (moves is None or pace["moves"] < moves):
            progress = (control.elapsed - began) / (control.deadline - began)
            if moves is not None:
                # The clock takes over only once it is clearly ahead, so a run that ends in time is repeatable.
                progress = max(pace["moves"] / moves, 2 * progress - 1)
            if stage < (stage := min(int(progress * _STAGES), _STAGES - 1)):
                self._set_pace((stage + 1) / _STAGES)
            chunk = _MOVES_BETWEEN_PAUSES if moves is None else min(_MOVES_BETWEEN_PAUSES, max(1, moves // _STAGES))
            dispatch_moves(self.search, chunk)
            if moves is None and (now := control.elapsed) >= next_report:
                self._report()
                next_report = now + (control.elapsed - now) / _REPORTING_SHARE
        control.iterations += int(pace["moves"]) // MOVES_AN_ITERATION
        self._report()

    def _set_pace(self, progress: float) -> None:
        pace = self.search.run[0]
        pace["busy_temperature"] = self.earnings * np.interp(progress, (0, 1), _BUSY_HEAT)
        pace["calm_temperature"] = self.earnings * np.exp(np.interp(progress, (0, 1), np.log(_CALM_HEAT)))
        pace["charge_reward"] = self.earnings * _CHARGE_REWARD * (1 - progress)
        late_cost = np.exp(np.interp(progress**2, (0, _STRICT_FROM**2, 1), np.log(_LATE_COST)))
        pace["late_cost"], pace["most_late"] = late_cost * self.earnings / self.minutes, _MOST_LATE * self.minutes

    def _report(self) -> None:
        """Offer the routes less the jobs that make them late, and leave the search as it was."""
        s = self.search
        jobs, pace = s.jobs.copy(), s.run.copy()
        s.run["temperature"] = s.run["charge_reward"] = 0
        s.run["late_cost"], s.run["most_late"] = _REPAIR_COST * self.earnings / self.minutes, NEVER
        for _ in range(_MOST_REPAIRS):
            routes = s.jobs["route"].copy()
            dispatch_moves(s, PRUNE)
            if (routes == s.jobs["route"]).all():
                break
        tours = self.jobs.tours()
        if sum(self.control.network.taxis["on_duty"][k] for k, _ in tours) == self.control.network.duties:
            self.control.offer(tours)
        s.jobs[:], s.run[:] = jobs, pace
