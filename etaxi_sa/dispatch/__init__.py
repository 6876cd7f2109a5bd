"""The dispatcher: an annealer with small, quick moves, for thousands of optional rides that are not shared.

A move of the main annealer takes about a millisecond on routes of a hundred rides. One of these takes under a
microsecond, as it treats a ride, or a charge of a fixed size, as one job with a window.
"""

from etaxi_sa.dispatch.dispatcher import compile_dispatcher, dispatch, suits

__all__ = ["compile_dispatcher", "dispatch", "suits"]
