"""A line in which nothing may wait, as a travelling-salesman problem, and the assignment bound on its tours."""
