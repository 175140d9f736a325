"""Plans made in one pass: the baseline, the kept plan, and filling in the jobs that a plan leaves out."""
