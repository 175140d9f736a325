"""The last steps from a plan that a search has found to the one that the floor gets."""

from collections.abc import Callable

from dueline.calendars import WEEK
from dueline.plan import Forecast
from dueline.solver.dispatch.just_in_time import just_in_time
from dueline.solver.dispatch.tightening import shifted_left, tightened
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model
from dueline.solver.model.replay import forecast_of
from dueline.solver.model.timetable import BeyondHorizonError, Timetable


class Finisher:
    def __init__(self, holds_back: bool, safety_margin: int | None) -> None:
        self._holds_back, self._safety_margin = holds_back, safety_margin
        self._wide_models: dict[Model, Model] = {}

    def tight(self, model: Model, plan: Timetable, with_estimate: Callable[[Timetable], Timetable]) -> Timetable:
        try:
            # Only an estimate can suffer, from work that now runs just ahead of a job at risk.
            tight = with_estimate(tightened(model, plan))
            return tight if tight.cost <= plan.cost else with_estimate(shifted_left(model, plan))
        except BeyondHorizonError:
            # It found room at a time for which the shifts are not expanded.
            return self.tight(self._widened(model, plan), plan, with_estimate)

    def for_the_floor(self, model: Model, plan: Timetable) -> tuple[Timetable, Forecast | None]:
        """The plan, held back if that is asked for, and what replays make of it."""
        if not self._holds_back and not model.shop.varies:
            return plan, None
        wide = self._wide_models.get(model) or (self._widened(model, plan) if model.has_calendars else model)
        while True:
            try:
                final = just_in_time(wide, plan, self._safety_margin) if self._holds_back else plan
                break
            except BeyondHorizonError:
                wide = self._widened(wide, plan)
        self._wide_models = {model: wide}
        if not model.shop.varies:
            return final, None
        return final, forecast_of(wide, final.places, waits_for_first_starts=self._holds_back)

    def _widened(self, model: Model, plan: Timetable) -> Model:
        """Work that is held back runs near its due date, and a replay can run well past the plan's end."""
        moments = plan.completions.tolist() + (model.dues[model.dues < FAR].tolist() if self._holds_back else [])
        horizon = model.horizon.widened(frozenset(moment // WEEK * WEEK for moment in moments))
        return Model(model.shop, model.objectives, horizon, model.seed)
