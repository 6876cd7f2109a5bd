"""The tolerance on every limit, and the sizes past which input is refused."""

TOLERANCE = 1e-6

MAX_NODES = 6_000
MAX_VEHICLE_TYPES = 100
MAX_FILE_BYTES = 200 * 2**20
MAX_NESTING = 20
MAX_MAGNITUDE = 1e15
MAX_NETWORK_BYTES = 4 * 2**30
MAX_MILP_ARCS = 25_000
