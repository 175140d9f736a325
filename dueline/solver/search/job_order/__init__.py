"""The flow shop's fast path: one order of jobs stands for a whole plan, and annealing changes the order."""
