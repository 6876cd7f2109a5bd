"""The paper's problem with no copies of stations: an arc is a whole path from one customer to the next."""
