"""Lower bounds that need no branching, for each aim.

Most look at one group of machines, or one resource, as a pool of time that the work due by each date must fit.
"""
