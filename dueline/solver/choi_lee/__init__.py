"""Choi and Lee's branch and bound, as published."""
