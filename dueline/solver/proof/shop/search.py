"""Sets up the shop tree, and reads plans back out of it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dueline.aims import Aim
from dueline.solver.compiling.records import Flags, Table, new_table, table_of
from dueline.solver.model.arrays import FAR, LEAST_SETUP, NO_SETUP, NONE, Place, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.proof.memo import GrowingMemo
from dueline.solver.proof.shop.excerpts import Excerpt
from dueline.solver.proof.shop.seen import signature_width
from dueline.solver.proof.shop.state import (
    CAPS,
    NO_CAP,
    PLACED,
    Cursor,
    FixedHold,
    JobState,
    Load,
    MachineState,
    OperationState,
    Placement,
    PoolState,
    ShopTree,
    Visit,
)
from dueline.solver.proof.shop.tree import search_shop

MOST_UNITS = 1000
"""Of all resources together. Every node copies and compares them, so no tree takes on more."""

_NO_HOLDS = new_table(FixedHold, 0)


def count_units(shop: ShopArrays) -> int:
    return int(shop.resources[-1]["end_unit"]) if len(shop.resources) else 0


class Goal(NamedTuple):
    """A plan that costs no more than `caps`. Only the aims that have a cap count."""

    caps: Mapping[Aim, int]
    base: Mapping[Aim, int]
    """The costs before any operation is placed."""
    takes_shortcuts: bool = True


class ShopSearch:
    """Looks for plans of an excerpt that reach a goal. Without one: for a plan of a loosened shop with all on time."""

    def __init__(self, model: Model, excerpt: Excerpt, goal: Goal | None = None) -> None:
        self._model = model
        self._operations, self._shop = _, shop = excerpt
        caps, base, takes_shortcuts = goal or Goal({}, {})
        self._aims = aims = list(caps)
        jobs, machines, counts_changes = shop.jobs, shop.machines, "changes" in caps
        holds = _fixed_holds(shop)
        depths, unit_count = len(shop.operations) + len(holds) + 1, count_units(shop)
        pools, visits, tasks = _pools_and_tasks(shop)
        members = new_table(JobState, len(jobs), operation=jobs["first_operation"])
        has_families = (machines["setup_kind"] != NO_SETUP) & (machines["setup_kind"] != LEAST_SETUP)
        families = np.where(has_families, machines["family"], NONE)
        lanes = new_table(MachineState, len(machines), free=machines["ready"], family=families, twin=machines["twin"])
        costs = np.zeros((PLACED + depths, len(aims) + 1), np.int64)
        costs[CAPS], costs[PLACED] = [*caps.values(), NO_CAP], [*[base[aim] for aim in aims], 0]
        columns = [aims.index(aim) if aim in caps else len(aims) for aim in ("setup_time", "changes")]
        if goal:
            lanes["lacks_triangle_inequality"] = model.relaxed_setups.machines["setup_kind"] == LEAST_SETUP
            members["is_unique"] = _unique_jobs(shop) | counts_changes | (not takes_shortcuts)
        if counts_changes or not takes_shortcuts:
            # Swapping machines or jobs, or moving an operation of the previous plan ahead of others, can add a change.
            lanes["twin"], lanes["last_kept"] = np.arange(len(machines)), -FAR
            tasks["fills_gaps"] &= (shop.operations["old_machine"] < 0) & takes_shortcuts
        width = signature_width(len(jobs), len(machines), unit_count, len(caps), counts_changes=counts_changes)
        self._memo = GrowingMemo(width)
        self._tree = ShopTree(
            cursor=table_of(
                Cursor,
                [
                    (
                        0,
                        0,
                        0,
                        goal is None,
                        counts_changes,
                        takes_shortcuts,
                        *columns,
                        model.measures.dates["tardy_weight"],
                    )
                ],
            ),
            steps=new_table(Placement, depths, start=-2 * FAR),
            places=new_table(Place, len(shop.operations), machine=NONE),
            members=members,
            tasks=tasks,
            lanes=lanes,
            pools=pools,
            visits=visits,
            loads=new_table(Load, len(shop.operations)),
            holds=holds,
            units=np.full((depths, unit_count), -FAR),
            measures=shop.measures[np.array([model.measures.aims.index(aim) for aim in aims], np.int64)],
            costs=costs,
            signature=np.zeros((2, width), np.int64),
            lane_order=lanes["twin"].argsort(),
            queues=np.empty((3, max(len(jobs), len(machines))), np.int64),
        )
        self.work = 0

    def advance(self, budget: int) -> int:
        """Search for about so much work, and return PAUSED, FOUND or EXHAUSTED."""
        status = search_shop(self._shop, self._tree, self._memo.for_work((self.work + budget) // 2), budget)
        self.work = self._tree.cursor["work"].item()
        return status

    def lower_cap(self, aim: Aim, cap: int) -> None:
        """The aim must have had a cap from the start."""
        self._tree.costs[CAPS, self._aims.index(aim)] = cap

    def cost(self, aim: Aim) -> int:
        """Of the plan just found."""
        return int(self._tree.costs[-1, self._aims.index(aim)])

    def least_unsearched(self, _: Aim) -> int:
        """This tree gives up on no plan."""
        return NO_CAP

    def places(self) -> Table[Place]:
        """The plan just found, in the model's numbering."""
        places = self._model.empty_places()
        places[self._operations] = self._tree.places
        return places


def _pools_and_tasks(shop: ShopArrays) -> tuple[Table[PoolState], Table[Visit], Table[OperationState]]:
    """An operation fills gaps only if neither its stage nor its resources have set-ups.

    One at its stage could grow when it moves, and one that holds its resource could have begun in the gap. It may wait
    only if it leaves such a resource a unit: otherwise no later operation's set-up can begin before it ends.
    """
    operations, machines, stage_count = shop.operations, shop.machines, len(shop.stages)
    stages, firsts = operations["stage"], shop.stages["first_machine"]
    sets_up = np.logical_or.reduceat(machines["setup_kind"] != NO_SETUP, firsts)[stages]
    tasks = new_table(OperationState, len(operations), fills_gaps=~sets_up, latest_end=operations["latest_end"])
    pools = new_table(PoolState, stage_count + len(shop.resources), shortest=FAR)
    pools["meets_setups"][:stage_count] = np.logical_or.reduceat(machines["needs_job"], firsts)
    np.minimum.at(pools["shortest"], stages, operations["shortest"])
    visitors, visited, units = np.arange(len(operations)), stages, np.ones(len(operations), np.int64)
    if len(shop.resources):
        counts = operations["end_use"] - operations["first_use"]
        users = visitors.repeat(counts)
        uses = shop.uses[(operations["end_use"] - counts.cumsum())[users] + np.arange(len(users))]
        used, capacities = stage_count + uses["resource"], shop.resources["end_unit"] - shop.resources["first_unit"]
        pools["meets_setups"][used[sets_up[users]]] = True
        meets_setups = pools["meets_setups"][used]
        tasks["fills_gaps"][users[meets_setups]] = False
        tasks["may_wait"][users[meets_setups & (uses["units"] < capacities[uses["resource"]])]] = True
        visitors, visited, units = np.append(visitors, users), np.append(visited, used), np.append(units, uses["units"])
    order = np.lexsort((operations["latest_end"][visitors], visited))
    pools["waiting"] = sizes = np.bincount(visited, minlength=len(pools))
    pools["end_visit"] = ends = sizes.cumsum()
    pools["first_visit"] = ends - sizes
    return pools, new_table(Visit, len(order), operation=visitors[order], units=units[order]), tasks


def _fixed_holds(shop: ShopArrays) -> Table[FixedHold]:
    """Fixed operations may take more than a resource has, which leaves the others no less than taking all of it."""
    if not len(shop.holds):
        return _NO_HOLDS
    holds, resources = shop.holds, shop.resources
    owners = np.arange(len(resources)).repeat(resources["end_hold"] - resources["first_hold"])
    units = np.minimum(holds["units"], (resources["end_unit"] - resources["first_unit"])[owners])
    table = new_table(FixedHold, len(holds), resource=owners, units=units, start=holds["start"], end=holds["end"])
    return table[holds["start"].argsort(kind="stable")]


def _unique_jobs(shop: ShopArrays) -> Flags:
    """Those that cannot swap with an equal job: parts, assemblies, and all if an order is frozen."""
    jobs = shop.jobs
    is_linked = (jobs["first_part"] < jobs["end_part"]) | (jobs["first_assembly"] < jobs["end_assembly"])
    is_unique: Flags = is_linked | (shop.machines["last_frozen"] != NONE).any()
    return is_unique
