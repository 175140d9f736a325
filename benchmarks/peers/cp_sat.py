"""The CP-SAT peer: intervals, a cumulative for each stage and resource, capacity rows, and circuits for set-ups."""

from collections import defaultdict
from itertools import pairwise, permutations
from math import ceil
from time import perf_counter

from ortools.sat.python import cp_model

from benchmarks.peers.crews import Crews, Held
from benchmarks.peers.deductions import capacity_rows, least_makespan, pools, tardy_jobs_can_help
from benchmarks.peers.peer_shop import Bank, Operation, PeerAnswer, PeerShop, PeerStage, Place, Places, search_settings
from benchmarks.peers.plans import queues, share_out

Variable = cp_model.IntVar
Arc = tuple[Operation | None, Operation]
"""The second operation directly follows the first, or is the first on its machine."""


def solve(shop: PeerShop, hint: Places, deadline: float, **settings: int) -> PeerAnswer | None:
    """None if the time ran out before the search began. `settings` are CP-SAT's parameters."""
    built = _Model(shop, hint)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, deadline - perf_counter())
    for name, value in (search_settings(shop) | settings).items():
        setattr(solver.parameters, name, value)
    status = solver.solve(built.model)
    if status == cp_model.UNKNOWN:
        return None
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT calls the model {solver.status_name(status)}")
    bound = max(0, ceil(solver.best_objective_bound - 1e-6))
    return PeerAnswer(built.places(solver), round(solver.objective_value), bound)


class _Model:
    """For tardy weight it chooses the on-time jobs, and leaves out the rest unless they may help: they can run last.

    Each variable is made together with its value in the hinted plan, so the hint is complete.
    """

    def __init__(self, shop: PeerShop, hint: Places) -> None:
        self.shop, self.hint = shop, dict(hint)
        self.model = cp_model.CpModel()
        self.on_time: dict[int, Variable] = {}
        self.present: dict[int, Variable] = {}
        self.start: dict[Operation, Variable] = {}
        self.end: dict[Operation, cp_model.LinearExpr] = {}
        self.size: dict[Operation, Variable] = {}
        self.interval: dict[Operation, cp_model.IntervalVar] = {}
        self.holding: dict[Operation, cp_model.IntervalVar] = {}
        """From the set-up's start, for operations that have both a set-up and resources."""
        self.held: Held = defaultdict(list)
        self.crews = Crews(self.model, self._flag, self.held)
        self.takes: dict[Bank, dict[Operation, Variable]] = defaultdict(dict)
        self.arcs: dict[Bank, dict[Arc, Variable]] = defaultdict(dict)
        self.hinted: dict[int, int] = {}

        self._add_jobs()
        self.operations = [op for job in self.present for op in shop.jobs[job].route]
        self.hinted_arcs = {
            (bank, *arc) for (bank, _), queue in queues(shop, self.hint).items() for arc in pairwise([None, *queue])
        }
        self._add_waits()
        self._add_resources()
        for stage in shop.stages:
            if operations := [op for op in stage.operations if op in self.start]:
                self._add_stage(stage, operations)
        self.model.minimize(self._aim())
        self.model.proto.solution_hint.vars.extend(list(self.hinted))
        self.model.proto.solution_hint.values.extend(list(self.hinted.values()))

    def places(self, solver: cp_model.CpSolver) -> Places:
        places: Places = {}
        for bank, takes in self.takes.items():
            starts = {op: solver.value(self.start[op]) for op, taken in takes.items() if solver.value(taken)}
            if not bank.setups or len(bank.machines) == 1:
                places |= share_out(bank, starts)
                continue
            follows = {op: before for (before, op), arc in self.arcs[bank].items() if solver.value(arc)}
            unused = iter(bank.machines)
            for op in sorted(starts, key=starts.__getitem__):
                before = follows[op]
                places[op.index] = Place(places[before.index].machine if before else next(unused), starts[op])
        return {
            op.index: places[op.index]._replace(crew=self.crews.chosen(op, solver))
            for op in self.operations
            if op.index in places
        }

    def _flag(self, hinted: bool) -> Variable:
        variable = self.model.new_bool_var("")
        self.hinted[variable.index] = int(hinted)
        return variable

    def _number(self, least: int, most: int, hinted: int) -> Variable:
        variable = self.model.new_int_var(least, most, "")
        self.hinted[variable.index] = hinted
        return variable

    def _hinted_span(self, op: Operation) -> tuple[int, int]:
        place = self.hint.get(op.index)
        return (place.start, op.end_at(place)) if place else (op.head, op.head + op.shortest)

    def _is_hinted_on(self, op: Operation, bank: Bank) -> bool:
        return op.index in self.hint and self.hint[op.index].machine in bank.machines

    def _add_jobs(self) -> None:
        shop, model = self.shop, self.model
        completions = [self._hinted_span(job.route[-1])[1] for job in shop.jobs]
        if shop.aim != "tardy_weight":
            horizon = max(completions, default=0) if shop.aim == "makespan" else shop.horizon
            for index in range(len(shop.jobs)):
                self._add_route(index, model.new_constant(1), horizon)
            return
        # Jobs that are left out are placed afterwards, with no choice of people and no regard for waits.
        all_must_stay = any(op.needs or op.longest_wait is not None for op in shop.operations)
        all_may_help = all_must_stay or tardy_jobs_can_help(shop)
        parts = {last.job for job in shop.jobs for last, _ in job.route[0].waits_for}
        for index, job in enumerate(shop.jobs):
            last, is_on_time = job.route[-1], completions[index] <= job.due
            if all_may_help or index in parts:
                on_time = self.on_time[index] = self._flag(is_on_time)
                self._add_route(index, model.new_constant(1) if all_must_stay else self._flag(True), shop.horizon)
                model.add_implication(on_time, self.present[index])
                model.add(self.end[last] <= job.due).only_enforce_if(on_time)
                continue
            if not is_on_time:
                for op in job.route:
                    del self.hint[op.index]
            if last.head + last.shortest <= job.due:
                self.on_time[index] = self._flag(is_on_time)
                self._add_route(index, self.on_time[index], job.due)

    def _add_route(self, job: int, present: Variable, latest_completion: int) -> None:
        model, self.present[job] = self.model, present
        for op in self.shop.jobs[job].route:
            lengths, latest_end = sorted(set(op.durations.values())), latest_completion - op.tail
            hinted_start, hinted_end = self._hinted_span(op)
            start = self.start[op] = self._number(op.head, latest_end - op.shortest, hinted_start)
            if len(lengths) == 1:
                self.end[op] = start + op.shortest
                self.interval[op] = model.new_optional_fixed_size_interval_var(start, op.shortest, present, "")
            else:
                size = self.size[op] = model.new_int_var_from_domain(cp_model.Domain.from_values(lengths), "")
                self.hinted[size.index] = hinted_end - hinted_start
                self.end[op] = self._number(op.head + op.shortest, latest_end, hinted_end)
                self.interval[op] = model.new_optional_interval_var(start, size, self.end[op], present, "")

    def _add_waits(self) -> None:
        for op in self.operations:
            for before, gap in op.waits_for:
                # A route holds for an absent job too, at its heads, and propagates better without a condition.
                wait = self.model.add(self.start[op] >= self.end[before] + gap)
                if op.longest_wait is not None:
                    self.model.add(self.start[op] <= self.end[before] + op.longest_wait)
                if before.job != op.job:
                    wait.only_enforce_if(self.present[op.job])
                    self.model.add_implication(self.present[op.job], self.present[before.job])

    def _add_resources(self) -> None:
        hinted_setups = {
            op: bank.setups[before.family if before else bank.first_family, op.family]
            for bank, before, op in self.hinted_arcs
            if op and op.holds_resources and bank.setups
        }
        setters = defaultdict(list)
        for op in self.operations:
            if op.holds_resources and any(bank.setups for bank in op.durations):
                (start, end), setup = self._hinted_span(op), hinted_setups.get(op, 0)
                begin = self._number(0, self.shop.horizon, start - setup)
                length = self._number(op.shortest, self.shop.horizon, setup + end - start)
                present = self.present[op.job]
                self.holding[op] = self.model.new_optional_interval_var(begin, length, self.end[op], present, "")
            span = self.holding.get(op, self.interval[op])
            for resource, units in op.uses:
                self.held[resource].append((span, units))
            hint = list(self.hint[op.index].crew) if op.needs else []
            for need in op.needs:
                if not need.setup_only:
                    self.crews.add(op, need, span, self.present[op.job], hint)
                elif op in self.holding:
                    setting, is_set_up = self._setting(op, hinted_setups.get(op, 0))
                    self.crews.add(op, need, setting, is_set_up, hint)
                    setters[need.resources].append((setting, need.units))
        # The limit on all who can set together is redundant, and prunes before anyone is chosen.
        for resources, held in [*(((each,), held) for each, held in self.held.items()), *setters.items()]:
            capacity = sum(self.shop.capacities[each] for each in resources)
            self._limit([span for span, _ in held], capacity, [units for _, units in held])

    def _setting(self, op: Operation, hinted: int) -> tuple[cp_model.IntervalVar, Variable]:
        """The set-up alone, which is present only if it takes time."""
        model, begin = self.model, self.holding[op].start_expr()
        longest = max(time for bank in op.durations for time in bank.setups.values())
        length, is_set_up = self._number(0, longest, hinted), self._flag(hinted > 0)
        model.add(begin + length == self.start[op])
        model.add(length > 0).only_enforce_if(is_set_up)
        model.add(length == 0).only_enforce_if(~is_set_up)
        return model.new_optional_interval_var(begin, length, self.start[op], is_set_up, ""), is_set_up

    def _limit(self, intervals: list[cp_model.IntervalVar], capacity: int, units: list[int] | None = None) -> None:
        if capacity == 1:
            self.model.add_no_overlap(intervals)
        else:
            self.model.add_cumulative(intervals, units or [1] * len(intervals), capacity)

    def _add_stage(self, stage: PeerStage, operations: list[Operation]) -> None:
        # With several banks this is redundant, and of use only if the stage can be full.
        if len(stage.banks) == 1 or len({op.job for op in operations}) > stage.machine_count:
            self._limit([self.interval[op] for op in operations], stage.machine_count)
        for op in operations:
            present, is_choice = self.present[op.job], len(op.durations) > 1
            for bank in op.durations:
                self.takes[bank][op] = self._flag(self._is_hinted_on(op, bank)) if is_choice else present
            if is_choice:
                self.model.add_exactly_one([~present, *(self.takes[bank][op] for bank in op.durations)])
        for bank in stage.banks:
            if self.takes[bank]:
                self._add_bank(bank, is_whole_stage=len(stage.banks) == 1)

    def _add_bank(self, bank: Bank, is_whole_stage: bool) -> None:
        model, takes = self.model, self.takes[bank]
        for op, taken in takes.items():
            if op in self.size:
                model.add(self.size[op] == op.durations[bank]).only_enforce_if(taken)
            if op in self.holding and not bank.setups:
                model.add(self.holding[op].size_expr() == op.durations[bank]).only_enforce_if(taken)
            if bank.ready > op.head:
                model.add(self.start[op] >= bank.ready).only_enforce_if(taken)
        if not is_whole_stage:
            intervals = [
                model.new_optional_fixed_size_interval_var(self.start[op], op.durations[bank], taken, "")
                for op, taken in takes.items()
            ]
            self._limit(intervals, len(bank.machines))
        if bank.setups:
            self._add_circuit(bank)

    def _add_circuit(self, bank: Bank) -> None:
        """Node 0 is a machine as the plan finds it. A bank is one graph, with a loop for each machine that works."""
        model, takes = self.model, self.takes[bank]
        nodes = {op: node for node, op in enumerate(takes, start=1)}
        followed = {before for hinted_bank, before, _ in self.hinted_arcs if hinted_bank is bank}
        arcs: list[cp_model.ArcT] = []
        for op, node in nodes.items():
            is_last = self._flag(self._is_hinted_on(op, bank) and op not in followed)
            arcs += [(node, node, ~takes[op]), (0, node, self._follows(bank, None, op)), (node, 0, is_last)]
        arcs += [(nodes[before], nodes[op], self._follows(bank, before, op)) for before, op in permutations(nodes, 2)]
        if len(bank.machines) == 1:
            model.add_circuit([(0, 0, self._flag(not followed)), *arcs])
        else:
            # CP-SAT wants at least one loop, but the bank may stay idle. So there is always one through a spare node.
            spare, always = len(nodes) + 1, model.new_constant(1)
            model.add_multiple_circuit([*arcs, (0, spare, always), (spare, 0, always)])
            model.add(cp_model.LinearExpr.sum([self.arcs[bank][None, op] for op in nodes]) <= len(bank.machines))

    def _follows(self, bank: Bank, before: Operation | None, op: Operation) -> Variable:
        model, start = self.model, self.start[op]
        arc = self.arcs[bank][before, op] = self._flag((bank, before, op) in self.hinted_arcs)
        setup = bank.setups[before.family if before else bank.first_family, op.family]
        free = self.start[before] + (before.durations[bank] + setup) if before else bank.ready + setup
        model.add(start >= free).only_enforce_if(arc)
        if bank.needs_job and setup:
            model.add(start >= op.head + setup).only_enforce_if(arc)
            for earlier, gap in op.waits_for:
                model.add(start >= self.end[earlier] + gap + setup).only_enforce_if(arc)
        if op in self.holding:
            model.add(self.holding[op].size_expr() == setup + op.durations[bank]).only_enforce_if(arc)
        return arc

    def _aim(self) -> cp_model.LinearExprT:
        match self.shop.aim:
            case "tardy_weight":
                return self._tardy_weight()
            case "makespan":
                return self._makespan()
            case "setup_time":
                setups = [
                    (arc, bank.setups[before.family if before else bank.first_family, op.family])
                    for bank, arcs in self.arcs.items()
                    for (before, op), arc in arcs.items()
                ]
                return cp_model.LinearExpr.weighted_sum([arc for arc, _ in setups], [time for _, time in setups])
            case "max_tardiness":
                return self._overrun([(job.route[-1], job.due) for job in self.shop.jobs])
            case _:
                return sum(job.weight * self._overrun([(job.route[-1], job.due)]) for job in self.shop.jobs)

    def _overrun(self, dates: list[tuple[Operation, int]], least: int = 0) -> Variable:
        """The most by which one of the operations ends after its date."""
        hinted = max([least, *(self._hinted_span(op)[1] - date for op, date in dates)])
        overrun = self._number(least, self.shop.horizon, hinted)
        self.model.add_max_equality(overrun, [least, *(self.end[op] - date for op, date in dates)])
        return overrun

    def _tardy_weight(self) -> cp_model.LinearExprT:
        shop = self.shop
        for pool in pools(shop, self.operations):
            for work, capacity in capacity_rows(shop, pool):
                chosen = [self.on_time[job] for job in work]
                self.model.add(cp_model.LinearExpr.weighted_sum(chosen, list(work.values())) <= capacity)
        saved = sum(shop.jobs[job].weight * chosen for job, chosen in self.on_time.items())
        return sum(job.weight for job in shop.jobs) - saved

    def _makespan(self) -> cp_model.LinearExprT:
        shop = self.shop
        least = max((least_makespan(shop, pool) for pool in pools(shop, self.operations)), default=0)
        makespan = self._overrun([(job.route[-1], 0) for job in shop.jobs], least)
        for bank, takes in self.takes.items():
            if takes:
                load = cp_model.LinearExpr.weighted_sum(list(takes.values()), [op.durations[bank] for op in takes])
                idle = min(op.head for op in takes) + min(op.tail for op in takes)
                self.model.add(load <= len(bank.machines) * (makespan - idle))
        return makespan
