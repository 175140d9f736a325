"""Turns a plan and what has changed since into the request for a new plan."""

from dueline.replan.body import ReplanBody
from dueline.replan.new_request import replan

__all__ = ["ReplanBody", "replan"]
