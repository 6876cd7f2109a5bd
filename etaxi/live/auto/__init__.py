"""The policy `auto`. It plans the calls with the one search, and then finds work for the taxis that are left."""

from etaxi.live.auto.charging import send_to_charge
from etaxi.live.auto.outlook import Outlook
from etaxi.live.auto.positioning import Positioner
from etaxi.live.auto.replanning import Replanner
from etaxi.live.day import Day


class Auto:
    def __init__(self, day: Day, seed: int) -> None:
        self._day, self._outlook = day, Outlook(day)
        self._replanner, self._positioner = Replanner(day, self._outlook, seed), Positioner(day, self._outlook)

    def decide(self) -> None:
        self._outlook.update()
        self._replanner.replan()
        send_to_charge(self._day, self._outlook)
        self._positioner.position()
