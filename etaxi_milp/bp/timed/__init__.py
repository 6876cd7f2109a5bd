"""Bounds and proofs where plugs or a tariff tie the routes to each other, or to the clock."""
