"""Live dispatch: a day whose calls come one by one, under a policy that sees none of the later ones."""
