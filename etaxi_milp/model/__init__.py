"""The Pyomo model: the paper's equations, and then each extension in a file of its own."""
