"""Branch and bound: the search over sets of on-time jobs, and the complete trees."""
