"""A bound on tardy weight that follows each machine from job to job, and so sees every set-up.

It is strong where the jobs' windows are tight and a machine's on-time jobs are a few dozen at most.
"""
