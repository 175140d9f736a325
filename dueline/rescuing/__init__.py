"""Works out which offers of overtime, machines and people would save late orders.

`question` turns a schedule and a body into a request without any offer, and the offers beside it. `running` searches,
and is the only part that loads the solver. `writing` puts what is taken into the request, and `report` into words.
"""

from dueline.rescuing.body import RescueBody
from dueline.rescuing.question import Question, ask_for_rescue

__all__ = ["Question", "RescueBody", "ask_for_rescue"]
