"""The problem: instances, energy, objectives, plans, the checker and the file formats."""
