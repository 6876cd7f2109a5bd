"""Plugs and tariffs in summaries, tables, plots and the report."""

import json

import numpy as np
import pytest
from fleet_helpers import result_of
from helpers import on_a_line

import etaxi
from etaxi import plots
from etaxi.plots.canvas import new_axes
from etaxi_core.checker.timed import with_times


def queued(*starts, others=0):
    """Each taxi reaches S1 at minute 10, and takes 10 kWh there in 10 minutes. They cost 1 until minute 25, then 3."""
    stations = [{"x": 10, "plugs": 1, "price": [[0, 1], [25, 3]]}, *[{"x": 1}] * others]
    instance = on_a_line([{"x": 15}] * len(starts), stations, objective="cost", physics={"charge_factor": 1})
    routes = [etaxi.Route("ev", ("S1", f"C{number + 1}")) for number in range(len(starts))]
    return etaxi.check(
        instance, [with_times(instance, *one) for one in zip(routes, [[(s, 10)] for s in starts], strict=True)]
    )


VERDICT = queued(10, 20, 30, others=1)
RESULT = result_of(VERDICT)


def test_the_summary():
    summary = RESULT.summary(routes=True)
    assert "3 visits, 60.00 paid; 2 waits for a plug, 30.0 min in all" in summary
    assert "plug wait min" in summary
    assert "S1 10.0 30.0 40.0 0.0 20.0 3.000 10.00 +10.00" in " ".join(summary.split())


def test_the_tables_give_each_wait_and_each_price():
    stops = RESULT.schedule().set_index("stop")
    assert stops.loc["S1", ["plug_wait", "price"]].to_numpy().tolist() == [[0, 1], [10, 2], [20, 3]]
    assert stops.drop("S1")[["plug_wait", "price"]].isna().all(axis=None)
    used, idle = RESULT.station_table().drop(columns=["kwh", "charge_minutes"]).to_numpy(na_value=None).tolist()
    assert used == ["S1", 3, 1, 60, 1, 2, 30, 2]
    assert idle == ["S2", 0, 0, 0, None, 0, 0, 0]


def test_files_hold_the_times_or_are_refused(tmp_path):
    for name in ("day.xlsx", "day.csv", "day.json"):
        RESULT.write(tmp_path / name)
    assert etaxi.check(VERDICT.instance, json.loads((tmp_path / "day.json").read_text())).objective == 60
    with pytest.raises(etaxi.InputError, match="cannot hold the times"):
        RESULT.write(tmp_path / "day.txt")


def test_a_plan_file_with_no_times_is_refused_before_the_solve(cli):
    etaxi.write(VERDICT.instance, "day.json")
    code, _, error = cli("solve", "day.json", "-o", "day.sol")
    assert (code, "cannot hold the times" in error) == (2, True)


def layers(ax):
    """The taxis of each layer of the first row, between each two edges, given the most that the row shows."""
    stairs = {patch.get_label(): patch.get_data() for patch in ax.patches}
    return {name: (data.baseline - data.values, data.edges.tolist()) for name, data in stairs.items()}


def test_the_plot_of_the_stations():
    ax = plots.plot_stations(RESULT, new_axes(10, 4))
    (used, edges), (waiting, _) = layers(ax)["plugs in use"], layers(ax)["queue"]
    assert edges == [0, 10, 20, 30, 40, 60]
    assert np.array([used, waiting]) / used.max() == pytest.approx(np.array([[0, 1, 1, 1, 0], [0, 2, 1, 0, 0]]))
    captions = ["S1: 3 visits, 30 kWh, bill 60.00, 30 min of waiting for a plug", "S2: not used"]
    assert [text.get_text() for text in ax.texts] == [*captions, "1", "3", "0"]


def test_the_plot_marks_a_clash_and_keeps_to_the_busiest_stations():
    ax = plots.plot_stations(queued(10, 15, others=30), new_axes())
    assert "too many" in layers(ax)
    assert "the 20 busiest of 31 stations" in ax.get_xlabel()


@pytest.mark.parametrize("fleet", [False, True])
def test_the_timeline_shows_the_waits(fleet):
    ax = plots.plot_timeline(VERDICT, new_axes(), fleet)
    assert "waiting for a plug" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_report(tmp_path):
    etaxi.write_report(VERDICT.instance, VERDICT.plan, tmp_path / "day.html")
    page = (tmp_path / "day.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("longest queue", "plug wait min", "bill 60.00", "plugs in use"))
    assert "No limit is put" not in page
