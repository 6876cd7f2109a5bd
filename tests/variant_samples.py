"""Small made-up files of dial-a-ride, rides on roads, vehicle scheduling and VRPLIB's variants."""

from helpers import ROOT

FOREIGN = ROOT / "tests" / "faults" / "foreign"
DARP, ROADS, PRIZES, MIXED, PAIRS = (
    (FOREIGN / name).read_text() for name in ("darp.txt", "road-pdptw.txt", "prizes.vrp", "mixed.vrp", "pairs.txt")
)
DEPOTS = """NAME: depots
TYPE: MDVRPTW
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 4
VEHICLES: 3
CAPACITY: 10
VEHICLES_MAX_DURATION: 12.5
NODE_COORD_SECTION
1 0 0
2 20 0
3 3 4
4 20 6
DEMAND_SECTION
1 0
2 0
3 1
4 1
TIME_WINDOW_SECTION
1 0 100
2 0 300
3 50 60
4 200 210
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
DEPOT_SECTION
1
2
EOF
"""
TYPES = """NAME: types
TYPE: SDVRPTW
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 4
VEHICLES: 3
CAPACITY: 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
4 0 1
DEMAND_SECTION
1 0
2 1
3 1
4 1
TIME_WINDOW_SECTION
1 0 100
2 0 100
3 0 100
4 0 100
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2 4
2 4 2
3 3 4
DEPOT_SECTION
1
EOF
"""
# On a line: the depot is at 0 and the station at 6. One trip goes from 1 to 5, and two go from 7 to 2.
EVSP = """1
1
3
5
5

0 1440 0 0
0 1440 0 0
100 110 10 4
130 137.5 7.5 5
300 306 6 5

0 6 1 7 7
6 0 5 1 1
5 1 4 2 2
2 4 1 5 5
2 4 1 5 5

14
0.8
"""
VARIANTS = {"darp": DARP, "roads": ROADS, "prizes": PRIZES, "mixed": MIXED, "depots": DEPOTS, "evsp": EVSP}
VARIANTS["types"] = TYPES
# The trips take 14. One vehicle drives 1, 1 + 1 by way of the station, 4 + 1 by way of it again, and 2.
VARIANT_OPTIMA = {"darp": 8, "roads": 18, "prizes": 17, "mixed": 40, "depots": 10 + 12, "evsp": 10_000 + 14 + 10}
