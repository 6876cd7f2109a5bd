"""Plugs and tariffs in `sensitivity` and `charge`. On the line, a km takes a minute and a kWh, and so does charging."""

import pytest
from helpers import on_a_line

import etaxi
from etaxi.plots import plot_sensitivity
from etaxi.plots.canvas import new_axes
from etaxi.studies.scaling import scaled

ROUTES = [("ev", [f"C{number}"]) for number in (1, 2, 3)]


def site(latest=99, **station):
    """Three taxis drive 30 km. Each reaches S1 at minute 10, and charges there for 10 minutes."""
    customers = [{"x": 15, "demand": 10, "earliest": 25, "latest": latest, "service": 1}] * 3
    return on_a_line(customers, [{"x": 10, "latest": 30, **station}], {"count": 3}, objective="time")


def study(instance, **options):
    return etaxi.sensitivity(instance, "plugs", method="sa", iterations=2000, **options)


def test_plugs_go_one_by_one():
    table = study(site(plugs=2))
    assert table["plugs"].tolist() == [1, 2, 3, 4, 5, 6]
    assert table["change_pct"].tolist() == [-50, 0, 50, 100, 150, 200]
    assert table["objective"].tolist() == pytest.approx([150, 130, 120, 120, 120, 120])
    assert plot_sensitivity(table, new_axes()).lines[0].get_xdata().tolist() == [1, 2, 3, 4, 5, 6]


def test_changes_that_are_given_round_to_a_plug_or_more():
    assert study(site(plugs=3), changes=[-90, -50, 10])["plugs"].tolist() == [1, 2, 3]


def test_a_site_with_no_limit_starts_from_one_plug():
    with pytest.warns(UserWarning, match="count from one plug at each"):
        assert study(site(), changes=[0, 100])["plugs"].tolist() == [1, 2]


def test_a_scaled_tariff_keeps_its_times():
    assert scaled(site(price=[[0, 1], [600, 3]]), "price", 2).stations[0].price == ((0, 2), (600, 6))


def test_charge_shares_the_plugs_where_that_costs_nothing():
    verdict = etaxi.charge(site(plugs=1).with_rules("distance"), ROUTES)
    assert (verdict.valid, verdict.objective) == (True, 90)
    assert sorted(route.starts[0] for route in verdict.plan.routes) == pytest.approx([10, 20, 30], abs=1e-5)


@pytest.mark.parametrize("instance", [site(plugs=1), site(25, plugs=1).with_rules("distance")])
def test_charge_refuses_plugs_that_bind_but_a_route_alone_has_one(instance):
    with pytest.raises(etaxi.InputError, match=r"^charge cannot keep: plugs, which are too few at S1"):
        etaxi.charge(instance, ROUTES)
    charger = etaxi.RouteCharger(instance)
    stops, value = charger.route("ev", ["C1"])
    assert stops == ("S1", "C1")
    assert value == charger.evaluate("ev", stops) == pytest.approx(40 if instance.objective == "time" else 30)


def test_charge_refuses_a_tariff():
    with pytest.raises(etaxi.InputError, match=r"^charge cannot keep: tariff$"):
        etaxi.RouteCharger(site(price=[[0, 1], [600, 3]]))
