"""The instance, its files and its checker, and the network that solvers see."""

import os

# Modules that have moved still import by their old names.
__path__.append(os.path.join(os.path.dirname(__file__), "moved"))
