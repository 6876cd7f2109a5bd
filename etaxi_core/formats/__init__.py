"""Readers and writers. `files` picks the format; every reader ends in `document.from_dict`."""

import os

# Modules that have moved still import by their old names.
__path__.append(os.path.join(os.path.dirname(__file__), "moved"))
