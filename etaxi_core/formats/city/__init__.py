"""A city's own data as an instance: tables of calls, taxis and chargers, on a road graph or an OSRM table."""
