"""The solvers that Dueline is compared with: their models, and the way to them from a shop and back to a plan."""
