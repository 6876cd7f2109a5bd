"""Keep the stations' calendars. A visit holds a plug under its own stop's number, from when its route is judged."""

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.moments import is_visit
from etaxi_core.rules.plugs import NO_USE
from etaxi_core.rules.records import NONE
from etaxi_core.rules.scratch import Use
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import after, first_of


@inline
def set_use(s: Search, stop: int, use: Use) -> None:
    old = s.holds[stop].use
    if (old.start != use.start) | (old.finish != use.finish) | (old.kwh != use.kwh):
        note, s.tally.use_notes = s.use_notes[s.tally.use_notes], s.tally.use_notes + 1
        note.stop, note.use, s.holds[stop].use = stop, old, use


@kernel
def excuse(s: Search, r: int) -> None:
    """Until the next call, the plugs that this route holds count as free."""
    stop, s.calendar.look = first_of(s, r), s.calendar.look + 1
    while stop != NONE:
        if s.links[stop].is_station:
            s.holds[stop].excused = s.calendar.look
        stop = after(s, stop)


@kernel
def book(s: Search, r: int, has_uses: bool) -> None:
    """Give the route's visits the uses of the last exact look, or else none."""
    stop, moment, moments = first_of(s, r), 0, s.sheet.moments * has_uses
    while stop != NONE:
        if s.links[stop].is_station:
            while moment < moments and not is_visit(s, s.moments[moment]):
                moment += 1
            set_use(s, stop, s.moments[moment].use if moment < moments else NO_USE)
            moment += 1
        stop = after(s, stop)
