"""The Manhattan day with calls that come one by one, beside NREL's HIVE."""

import dataclasses
import json
import os
import re
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

import etaxi
from benchmarks import manhattan
from benchmarks.common import ROOT, Bench, in_own_process, main, peak_mb
from etaxi_core.clock import MINUTES_A_DAY

_PLUGS, _WAIT, _CUT = 20, 5, 600


def live_day(folder: Path, share: float = 1.0, days: int = 1) -> etaxi.Instance:
    """The same calls come again each day, and the taxis work on."""
    one, longer = manhattan.day(folder, share), MINUTES_A_DAY * (days - 1)

    def later(ride: etaxi.Ride, day: int) -> etaxi.Ride:
        minutes = MINUTES_A_DAY * day
        window: Any = {"earliest": ride.pickup.earliest + minutes, "latest": ride.pickup.latest + minutes}
        ends = {"pickup": dataclasses.replace(ride.pickup, **window), "dropoff": open_longer(ride.dropoff)}
        return dataclasses.replace(ride, id=f"{ride.id}/{day}", **ends)

    def open_longer(part: Any, **changes: Any) -> Any:
        return dataclasses.replace(part, latest=part.latest + longer, **changes)

    return one.replace(
        rides=[later(ride, day) for day in range(days) for ride in one.rides] if days > 1 else one.rides,
        stations=[open_longer(station, plugs=_PLUGS) for station in one.stations],
        depot=open_longer(one.depot),
        depots=list(map(open_longer, one.depots)),
        taxis=list(map(open_longer, one.taxis or ())),
    )


def _policy(name: str) -> Any:
    """`own` is the one that the tutorial prints."""
    if name != "own":
        return name
    names: dict[str, Any] = {}
    exec(re.findall(r"(?s)```python mine.py\n(.*?)```", (ROOT / "docs" / "live.md").read_text("utf-8"))[0], names)
    return names["mine"]


def _measured(folder: Path, policy: str, share: float = 1.0, days: int = 1) -> dict[str, Any]:
    instance = live_day(folder, share, days)
    began = time.process_time()
    result = etaxi.simulate(instance, _policy(policy), bound=False)
    seconds, figures = time.process_time() - began, result.fleet_figures() or {}
    row = {"policy": policy, "calls": len(instance.rides), "profit": round(result.objective or 0)}
    row |= {"served": len(instance.rides) - len(result.refused), "mean_wait": figures["mean_wait"]}
    return row | {"seconds": round(seconds, 1), "peak_MB": peak_mb()}


def _bound(folder: Path) -> tuple[float, float]:
    instance = live_day(folder)
    began = time.process_time()
    return etaxi.simulate(instance, lambda view: None).bound or 0.0, time.process_time() - began


def bench_day(bench: Bench) -> None:
    folder = bench.public("manhattan")
    rows = [in_own_process(_measured, folder, policy) for policy in ("auto", "own", "nearest")]
    bound, seconds = in_own_process(_bound, folder)
    bench.show(pd.DataFrame(rows).drop(columns="calls"), f"The bound is {bound:,.0f}, and takes {seconds:.0f} s.")


def bench_growth(bench: Bench) -> None:
    rows = [
        {"days": days} | in_own_process(_measured, bench.public("manhattan"), "auto", 0.1, days) for days in (1, 10)
    ]
    bench.show(pd.DataFrame(rows)[["days", "calls", "served", "seconds", "peak_MB"]])


def bench_past(bench: Bench) -> None:
    """Without the calls after 10:00, every move before then is the same."""
    whole = live_day(bench.public("manhattan"))
    moves = []
    for instance in (whole, whole.replace(rides=[ride for ride in whole.rides if ride.known_from <= _CUT])):
        verdict = etaxi.simulate(instance, bound=False).verdict
        assert verdict is not None
        arcs = (
            (route, *arc)
            for route, own in zip(verdict.plan.routes, verdict.schedules, strict=True)
            for arc in pairwise(own)
        )
        moves.append({(route.taxi, left.departure, to.stop) for route, left, to in arcs if left.departure < _CUT})
    bench.show(f"Of {len(moves[0]):,} moves that begin before 10:00, {len(moves[0] ^ moves[1])} differ.")
    if moves[0] != moves[1]:
        sys.exit("error: later calls have changed earlier moves")


def bench_hive(bench: Bench) -> None:
    """HIVE as it comes, and then with only the log that its waits are read from."""
    rows = [_hive("HIVE", ""), _hive("HIVE, with few logs", _FEW_LOGS)]
    ours = in_own_process(_measured, bench.public("manhattan"), "auto")
    rows.append({"simulator": "etaxi, auto", "served_in_5_min": ours["served"], "seconds": ours["seconds"]})
    bench.show(pd.DataFrame(rows))


_FEW_LOGS = "log_states: false\nlog_instructions: false\nlog_sim_config: [pickup_request_event]\n"


def _hive(name: str, settings: str) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        Path(folder, ".hive.yaml").write_text(f"output_base_directory: {json.dumps(folder)}\n{settings}", "utf-8")
        before = sum(os.times()[2:4])
        program = os.path.abspath(os.environ.get("HIVE", ".venv-hive/bin/hive"))
        subprocess.run([program, "manhattan.yaml"], cwd=folder, check=True, capture_output=True)
        seconds = sum(os.times()[2:4]) - before
        events = pd.read_json(next(Path(folder).rglob("event.log")), lines=True)
    waits = pd.to_timedelta(events["wait_time_seconds"].dropna())
    served = int((waits <= pd.Timedelta(minutes=_WAIT)).sum())
    return {"simulator": name, "served_in_5_min": served, "seconds": round(seconds, 1)}


if __name__ == "__main__":
    main({"live": bench_day, "live-growth": bench_growth, "live-past": bench_past, "live-hive": bench_hive})
