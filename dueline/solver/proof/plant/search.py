"""Sets up the plant tree, and reads plans back out of it."""

from collections.abc import Hashable, Iterable

import numpy as np

from dueline.aims import Aim
from dueline.solver.compiling.records import Flags, Ints, Table, new_table, table_of
from dueline.solver.model.arrays import FAR, NO_SETUP, NONE, Hold, Place, ResourceRow, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.plant.tables import Holder, PlantRules, Run
from dueline.solver.proof.memo import GrowingMemo
from dueline.solver.proof.plant.seen import signature_width
from dueline.solver.proof.plant.state import (
    BASE,
    CAPS,
    LEAST,
    MOST_BITS,
    UNSEARCHED,
    Cursor,
    Lane,
    LaneState,
    Load,
    Node,
    PlantTree,
    Slot,
    Task,
)
from dueline.solver.proof.plant.tree import search_plant
from dueline.solver.proof.shop.search import Goal, count_units
from dueline.solver.proof.shop.state import NO_CAP

MOST_JOBS = 12
"""Open ones. Larger shops are hardly ever settled, and any set of jobs may be a batch."""
MOST_LOADS = 4096
"""The children of all the nodes on a path."""


def suits_plant_tree(model: Model) -> bool:
    return len(model.open_jobs) <= MOST_JOBS and max(model.operation_count, count_units(model.arrays)) <= MOST_BITS


class PlantSearch:
    """Looks for plans that reach a goal. It is used like a `ShopSearch`."""

    def __init__(self, model: Model, goal: Goal) -> None:
        shop, rules, count = model.arrays, model.new_rules(), model.operation_count
        self._shop, self._aims = shop, list(goal.caps)
        aims, counts_changes = self._aims, "changes" in goal.caps
        able = _able_units(model, rules)
        lanes, states = _lanes(model, rules, able, has_twin_machines=not counts_changes)
        if not goal.takes_shortcuts:
            lanes["twin"] = np.arange(len(lanes))
        self._rules = rules._replace(holders=new_table(Holder, len(lanes)), runs=new_table(Run, 1, takes_slivers=True))
        costs = np.zeros((UNSEARCHED + 1, len(aims) + 1), np.int64)
        costs[CAPS], costs[BASE] = [*goal.caps.values(), NO_CAP], [*[goal.base[aim] for aim in aims], 0]
        costs[UNSEARCHED] = NO_CAP if all(_may_fix_units(shop, resource) for resource in shop.resources) else -FAR
        has_holds = (shop.resources["first_later_hold"] < shop.resources["end_hold"]).any()
        # More people in a batch can make it pause for longer, which may bridge two waits.
        shares_crews = not {"resource.calendar", "step.max_wait"} <= model.features
        columns = [aims.index(a) if a in aims else len(aims) for a in ("setup_time", "changes", "missed_waits")]
        is_hopeless = _hopeless_waits(model, rules)
        costs[BASE, columns[-1]] += np.count_nonzero(is_hopeless)
        waiters = _as_set(np.flatnonzero(np.roll(rules.steps["max_wait"] < FAR, 1) & ~is_hopeless))
        flags = (not (model.has_calendars or has_holds), counts_changes, goal.takes_shortcuts, shares_crews)
        runs = np.zeros((2, (count + len(shop.machines)) * counts_changes), np.int64)
        width = signature_width(len(model.open_jobs), len(lanes), len(aims), runs.shape[1])
        loads = new_table(Load, MOST_LOADS)
        loads[0]["key"] = -FAR
        by_old_start = shop.operations["old_start"].argsort()
        self._memo = GrowingMemo(width)
        self._tree = PlantTree(
            cursor=table_of(Cursor, [(0, 0, *flags, waiters, *columns)]),
            nodes=new_table(Node, count + 1, first_child=2, end_child=2, is_new=True),
            loads=loads,
            crews=np.empty((MOST_LOADS, count), np.int64),
            places=model.empty_places(),
            states=states,
            saved_places=new_table(Place, count * count),
            saved_states=new_table(LaneState, count * len(lanes)),
            tasks=_tasks(model, rules),
            lanes=lanes,
            jobs=model.parts_first.compress(model.work[model.parts_first] > 0),
            able=able,
            takers=np.arange(count).repeat(rules.steps["end_take"] - rules.steps["first_take"]),
            by_old_start=by_old_start.compress(shop.operations["old_machine"][by_old_start] >= 0),
            runs=runs,
            slots=new_table(Slot, 1 + len(model.open_jobs) * int(rules.needs["units"].sum())),
            measures=shop.measures[np.array([model.measures.aims.index(aim) for aim in aims], np.int64)],
            costs=costs,
            signature=np.zeros((2, width), np.int64),
            lane_order=lanes["twin"].argsort(),
        )
        self.work = 0

    def advance(self, budget: int) -> int:
        """Search for about so much work, and return PAUSED, FOUND or EXHAUSTED."""
        memo = self._memo.for_work((self.work + budget) // 2)
        status = search_plant(self._shop, self._rules, self._tree, memo, budget)
        self.work = self._tree.cursor["work"].item()
        return status

    def lower_cap(self, aim: Aim, cap: int) -> None:
        self._tree.costs[CAPS, self._aims.index(aim)] = cap

    def cost(self, aim: Aim) -> int:
        """Of the plan just found. It may keep a wait that counts as missed here."""
        return int(self._tree.costs[LEAST, self._aims.index(aim)])

    def least_unsearched(self, aim: Aim) -> int:
        """No plan that meets the caps, and that the tree had to give up on, costs less."""
        return int(self._tree.costs[UNSEARCHED, self._aims.index(aim)])

    def places(self) -> Table[Place]:
        """The plan just found."""
        return self._tree.places.copy()


def _as_set(numbers: Iterable[int]) -> int:
    return sum(1 << int(number) for number in set(numbers))


def _later_holds(shop: ShopArrays, resource: ResourceRow) -> Table[Hold]:
    return shop.holds[resource["first_later_hold"] : resource["end_hold"]]


def _may_fix_units(shop: ShopArrays, resource: ResourceRow) -> bool:
    """Whether no plan is lost where the fixed holds to come take the resource's first units.

    That is so if they all take every unit. It is so too if they rise and fall just once: the spans for which each unit
    is taken then share a moment, so any plan has them on different units, which can be renumbered.
    """
    holds = _later_holds(shop, resource)
    levels = holds["units"].clip(max=resource["capacity"])
    rises = np.diff(levels, prepend=0).clip(0).sum()
    is_one_peak = rises == levels.max(initial=0) and (holds["start"][1:] == holds["end"][:-1]).all()
    return bool(is_one_peak or (levels == resource["capacity"]).all())


def _longest_setups(model: Model) -> Ints:
    """By machine: at most so long does a set-up begin before its operation. Closed time can stretch it."""
    machines = model.arrays.machines
    longest = np.maximum(machines["default_setup"], machines["same_family_setup"])
    longest = longest.clip(model.arrays.setup_times.max(initial=0))
    return np.where(machines["setup_kind"] == NO_SETUP, 0, FAR if model.has_calendars else longest)


def _hopeless_waits(model: Model, rules: PlantRules) -> Flags:
    """By operation: whether the wait ahead of it is shorter than a set-up that can begin only once the job is there."""
    shop, operations = model.arrays, model.arrays.operations
    needs_job = np.logical_and.reduceat(shop.machines["needs_job"], shop.stages["first_machine"])[operations["stage"]]
    time_left = np.roll(rules.steps["max_wait"] - operations["transfer"], 1)
    is_hopeless: Flags = needs_job & (rules.steps["incoming_lots"] == 1) & (operations["least_setup"] > time_left)
    return is_hopeless


def _tasks(model: Model, rules: PlantRules) -> Table[Task]:
    shop, operations, rows = model.arrays, model.arrays.operations, []
    routes = zip(model.shop.jobs, model.numbering.fixed_counts, strict=True)
    kinds = [(step.stage, job.family_at(step)) for job, fixed_count in routes for step in job.route[fixed_count:]]
    leads = _longest_setups(model) * shop.machines["needs_job"]
    for index, operation in enumerate(operations):
        job, stage, before = shop.jobs[operation["job"]], operation["stage"], int(operation["before"])
        machines = shop.machines["stage"] == stage
        rows.append(
            (
                kinds.index(kinds[index]),
                _as_set(shop.links[job["first_part"] : job["end_part"]] if before == NONE else [before]),
                _as_set(other for other in range(index) if kinds[other] == kinds[index]),
                rules.machines["capacity"][machines].any(),
                operations["shortest"][operations["stage"] == stage].min(),
                leads[machines].max(),
            )
        )
    return table_of(Task, rows)


def _able_units(model: Model, rules: PlantRules) -> Ints:
    units = [_as_set(range(row["first_unit"], row["end_unit"])) for row in model.arrays.resources]
    choices = [rules.choices[need["first_choice"] :][: need["choice_count"]] for need in rules.needs]
    return np.array([sum(units[resource] for resource in own) for own in choices], np.int64)


def _lanes(
    model: Model, rules: PlantRules, able: Ints, *, has_twin_machines: bool
) -> tuple[Table[Lane], Table[LaneState]]:
    """Twin machines have the same times, hours, set-ups, capacity and needs. Twin units meet the same needs."""
    shop, leads = model.arrays, _longest_setups(model)
    lanes: list[tuple[int, ...]] = []
    states: list[tuple[int, ...]] = []
    twins: dict[Hashable, int] = {}
    needed: list[tuple[int, int, int]] = []
    for number, (machine, own) in enumerate(zip(shop.machines, rules.machines, strict=True)):
        users = np.flatnonzero(shop.operations["stage"] == machine["stage"])
        users = users[shop.durations[shop.operations["durations_at"][users] + machine["column"]] > 0]
        kind: Hashable = (machine["twin"], own["capacity"], own["needs_column"]) if has_twin_machines else number
        lanes.append((twins.setdefault(kind, number), _as_set(users), NONE, leads[number]))
        states.append((machine["ready"], machine["family"] if leads[number] else NONE, 0))
        for user, needs in zip(
            users, rules.need_lists[rules.steps["needs_at"][users] + own["needs_column"]], strict=True
        ):
            needed.append((int(np.bitwise_or.reduce(able[needs["first"] : needs["end"]])), user, leads[number]))
    for number, resource in enumerate(shop.resources):
        first, holds = int(resource["first_unit"]), _later_holds(shop, resource)
        uses = [(user, lead) for units, user, lead in needed if units >> first & 1]
        lane = (_as_set(user for user, _ in uses), number, max([lead for _, lead in uses], default=0))
        kind = ((able >> first & 1).tobytes(), resource["first_stretch"], resource["end_stretch"])
        for unit in range(resource["capacity"]):
            taken = tuple((hold["start"], hold["end"]) for hold in holds if hold["units"] > unit)
            lanes.append((twins.setdefault((kind, taken), len(lanes)), *lane))
        cells = model.first_state[resource["first_cell"] : resource["end_cell"]]
        states += [(int(free), NONE, 0) for free in cells[::2].repeat(cells[1::2])]
    return table_of(Lane, lanes), table_of(LaneState, states)
