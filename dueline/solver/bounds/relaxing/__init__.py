"""Turns a shop with batches, lots, people or materials into plainer ones, which the other bounds know.

Each step here keeps one promise. Any plan of the shop that it is given becomes a plan of the shop that it returns, in
which no job is complete later and the set-ups take no longer. So a bound on the plainer shop holds for the real one.
"""
