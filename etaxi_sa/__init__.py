"""Heuristics: the paper's annealer (`paper`) and ours (`annealer`)."""
