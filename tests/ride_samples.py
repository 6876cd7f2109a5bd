"""Small made-up files in the formats for rides and chargers."""

# Two rides, two taxis, two end depots and two stations.
EADARP = """2 2 1 1 2 1 90
1 0 3 1.5 1 0 100
2 4 0 1.5 2 5 20
3 4 3 0.5 -1 10 25
4 2 0 0.5 -2 0 100
5 0 0 0 0 0 100
6 0 0 0 0 0 100
7 0 0 0 0 0 100
8 4 4 0 0 2 100
9 0 -1 0 0 0 100
10 4 5 0 0 0 80
11 1 1 0 0 0 100
12 -2.5 1 0 0 0 100
5
6
7 8
9 10
11 12
30 12
3 3
8 9
10 10
0.5 0.25
0.5 0.5
0.125
0.75 0.25
"""
# One ride and one taxi. An entry of the matrix is its row, a point, and its column.
EADARP_CITY = """1 1 1 1 1 1 90
1 37.71 -122.41 0.5 1.0 0.0 90.0
2 37.72 -122.42 0.5 -1.0 0.0 90.0
3 37.73 -122.43 0.0 0.0 0.0 90.0
4 37.74 -122.44 0.0 0.0 0.0 90.0
5 37.75 -122.45 0.0 0.0 0.0 90.0
6 37.76 -122.46 0.0 0.0 0.0 90.0
7 37.77 -122.47 0.0 0.0 0.0 90.0
3
4
5
6
7
8
3
3.5
3.5
0.1
0.05
0.07
0.75 0.25
""" + "".join(" ".join("0.0" if i == j else f"{i}.{j}" for j in range(1, 8)) + "\n" for i in range(1, 8))
LI_LIM = """2 10 1
0 0 0 0 0 100 0 0 0
1 0 3 6 0 20 1.5 0 12
2 2 0 -5 0 80 1 3 0
3 4 0 5 7 60 1 0 2
12 4 3 -6 0 40 2 1 0
"""
MONTOYA = """<?xml version="1.0" encoding="UTF-8"?>
<instance>
  <info><dataset>Made up</dataset><name>line</name></info>
  <network>
    <nodes>
      <node id="0" type="0"><cx>0</cx><cy>0</cy></node>
      <node id="1" type="1"><cx>80</cx><cy>0</cy></node>
      <node id="2" type="2"><cx>60</cx><cy>0</cy><custom><cs_type>fast</cs_type></custom></node>
    </nodes>
    <euclidean />
    <decimals>14</decimals>
  </network>
  <fleet>
    <vehicle_profile type="0">
      <departure_node>0</departure_node>
      <arrival_node>0</arrival_node>
      <max_travel_time>10</max_travel_time>
      <speed_factor>40</speed_factor>
      <custom>
        <consumption_rate>125</consumption_rate>
        <battery_capacity>16000</battery_capacity>
        <charging_functions>
          <function cs_type="fast">
            <breakpoint><battery_level>0</battery_level><charging_time>0.0</charging_time></breakpoint>
            <breakpoint><battery_level>12000</battery_level><charging_time>0.31</charging_time></breakpoint>
            <breakpoint><battery_level>16000</battery_level><charging_time>0.51</charging_time></breakpoint>
          </function>
        </charging_functions>
      </custom>
    </vehicle_profile>
  </fleet>
  <requests>
    <request id="1" node="1"><service_time>0.5</service_time></request>
  </requests>
</instance>
"""
SAMPLES = {"eadarp": EADARP, "city": EADARP_CITY, "lilim": LI_LIM, "montoya": MONTOYA}
