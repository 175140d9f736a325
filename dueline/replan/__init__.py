"""Turns a plan and what has changed since into the request for a new plan.

`new_request` has the order of work: change the shop and the jobs, work out what has begun, and carry the rest over.
`fresh_list` and `promise` are two more ways into it. What has begun is `history`'s question: `bookkeeping` places the
operations that were reported, and `delays` fits the rest of the old plan around them.
"""

from dueline.replan.body import PromiseBody, ReplanBody
from dueline.replan.new_request import Child, child_of, replan
from dueline.replan.promise import child_for_promise

__all__ = ["Child", "PromiseBody", "ReplanBody", "child_for_promise", "child_of", "replan"]
