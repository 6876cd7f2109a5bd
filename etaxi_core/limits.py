"""The tolerance on every limit, and the sizes past which input is refused."""

ROUNDING = 1e-9
TOLERANCE = 1e-6 + 2 * ROUNDING
"""An excess of exactly 1e-6 is within the limit, however the arithmetic happens to round it."""
INSTANT = 10 * TOLERANCE
"""A charge that takes no time pays the price of so many minutes later. Else a tolerance could buy it the old price."""

MAX_NODES = 12_000
"""Where nodes give a location, it counts the locations, and also the stations and depots."""
MAX_REQUESTS = 25_000
MAX_TAXIS = 25_000
MAX_VEHICLE_TYPES = 100
MAX_CURVE_POINTS = 1_000
MAX_TARIFF_PRICES = 1_440
MAX_FILE_BYTES = 200 * 2**20
MAX_TEXT = 32_000
"""The characters of an id or a name. A workbook cuts a cell at 32,767, and labels add a few to an id."""
MAX_NESTING = 20
MAX_MAGNITUDE = 1e15
MAX_NETWORK_BYTES = 4 * 2**30
DEFAULT_MEMORY_MB = 2048
MAX_MILP_ARCS = 25_000
