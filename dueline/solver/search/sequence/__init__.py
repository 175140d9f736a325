"""The search over whole plans, for every aim and rule: annealing on one list of all operations and their machines."""
