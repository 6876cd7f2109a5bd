"""Plots. Each takes an optional Matplotlib `ax`, and returns the one that it drew on."""

from etaxi.plots.canvas import save, save_all_forms
from etaxi.plots.charge import plot_charge_and_load
from etaxi.plots.convergence import plot_convergence
from etaxi.plots.effects import plot_main_effects
from etaxi.plots.profile import plot_profile
from etaxi.plots.routes import plot_places, plot_routes
from etaxi.plots.sensitivity import plot_sensitivity
from etaxi.plots.stations import plot_stations
from etaxi.plots.timeline import plot_timeline
from etaxi.plots.tradeoff import plot_tradeoff

__all__ = [
    "plot_charge_and_load",
    "plot_convergence",
    "plot_main_effects",
    "plot_places",
    "plot_profile",
    "plot_routes",
    "plot_sensitivity",
    "plot_stations",
    "plot_timeline",
    "plot_tradeoff",
    "save",
    "save_all_forms",
]
