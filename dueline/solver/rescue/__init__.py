"""Chooses among offers of capacity. A state of the search is a choice of offers together with a plan for it.

`trials` carries a plan from one choice to the next and mends it there. `search` moves among the choices, and `exact`
settles a few offers in a shop that the engine can prove.
"""
