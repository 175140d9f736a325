"""For each material: its stock over time, what has to be bought, and the orders that wait for it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from dueline.request import Request
from dueline.request.clock import TimeUnit
from dueline.results.document import Result
from dueline.results.operation_facts import facts_of, timeline_of
from dueline.results.stock import Stock, Stores
from dueline.results.usage import ShopUsage
from dueline.results.words import quantity_of

MovementKind = Literal["receipt", "purchase", "use"]


class StockMovement(TypedDict):
    """`stock` is what is left after it. A purchase comes just before the use that needs it.

    A use names its operation. A purchase has `order_by`: its moment less the lead time.
    """

    at: float
    kind: MovementKind
    quantity: float
    stock: float
    at_time: NotRequired[str]
    job: NotRequired[str]
    step: NotRequired[int]
    stage: NotRequired[str]
    order_by: NotRequired[float]
    order_by_at: NotRequired[str]


class MaterialWait(TypedDict):
    """The job is at that step from `start`, and can have the material from `end`.

    `time` leaves out what it would have spent in the machine's queue while the material was on the shelf.
    """

    job: str
    step: int
    stage: str
    start: float
    end: float
    time: float
    tardy: bool
    start_at: NotRequired[str]
    end_at: NotRequired[str]


class MaterialPlan(TypedDict):
    """`stock` is as at `now`, and `needed` is what the open work consumes.

    Where stock and receipts do not last, `runs_out` and `order_by` are those of the first purchase.
    """

    name: str
    stock: float
    lead_time: float | None
    needed: float
    to_buy: float
    movements: list[StockMovement]
    waiting: list[MaterialWait]
    runs_out: NotRequired[float]
    runs_out_at: NotRequired[str]
    order_by: NotRequired[float]
    order_by_at: NotRequired[str]


class Materials(TypedDict):
    """Every material of the request."""

    time_unit: TimeUnit
    materials: list[MaterialPlan]


def materials(request: Request, result: Result) -> Materials:
    ledger = _Ledger(request, result)
    waits = defaultdict(list)
    for material, wait in sorted(ledger.waits(), key=lambda each: each[1]["start"]):
        waits[material].append(wait)
    plans = [ledger.plan_of(stock, waits[index]) for index, stock in enumerate(ledger.stores.stocks)]
    return {"time_unit": request.clock.unit, "materials": plans}


class _Ledger:
    def __init__(self, request: Request, result: Result) -> None:
        self._facts, self._jobs, self._now = facts_of(request, result), result["jobs"], request.shop.now
        self._usage = ShopUsage(timeline_of(request, self._facts))
        self._number = request.clock.number
        self._timestamp = cache(request.clock.timestamp) if request.clock.origin else None
        self.stores = Stores(self._usage)

    def waits(self) -> Iterator[tuple[int, MaterialWait]]:
        for at, facts in enumerate(self._facts):
            for material, shortage in self.stores.shortages(at).items():
                start, end = self._usage.arrival(at), shortage.until
                time = end - shortage.since + self.stores.time_reserved(at, shortage, start, end)
                wait: MaterialWait = {
                    "job": facts.operation["job"],
                    "step": facts.number,
                    "stage": facts.operation["stage"],
                    "start": self._number(start),
                    "end": self._number(end),
                    "time": self._number(time),
                    "tardy": self._jobs[facts.job]["tardy"],
                }
                if self._timestamp:
                    wait["start_at"], wait["end_at"] = self._timestamp(start), self._timestamp(end)
                yield material, wait

    def plan_of(self, stock: Stock, waiting: list[MaterialWait]) -> MaterialPlan:
        material, movements = stock.material, list(self._movements(stock))
        plan: MaterialPlan = {
            "name": material.name,
            "stock": quantity_of(material.stock),
            "lead_time": None if material.plenty_from is None else self._number(material.plenty_from - self._now),
            "needed": quantity_of(sum(-each.change for each in stock.movements if each.at is not None)),
            "to_buy": quantity_of(max(0, -min(stock.levels))),
            "movements": movements,
            "waiting": waiting,
        }
        if first := next((each for each in movements if each["kind"] == "purchase"), None):
            plan["runs_out"], plan["order_by"] = first["at"], first["order_by"]
            if self._timestamp:
                plan["runs_out_at"], plan["order_by_at"] = first["at_time"], first["order_by_at"]
        return plan

    def _movements(self, stock: Stock) -> Iterator[StockMovement]:
        level, lead_time = stock.material.stock, (stock.material.plenty_from or self._now) - self._now
        for moment, change, at in stock.movements:
            if level + change < 0:
                purchase, level = self._movement(moment, "purchase", -change - level, -change), -change
                purchase["order_by"] = self._number(moment - lead_time)
                if self._timestamp:
                    purchase["order_by_at"] = self._timestamp(moment - lead_time)
                yield purchase
            level += change
            movement = self._movement(moment, "receipt" if at is None else "use", abs(change), level)
            if at is not None:
                facts = self._facts[at]
                movement |= {"job": facts.operation["job"], "step": facts.number, "stage": facts.operation["stage"]}
            yield movement

    def _movement(self, moment: int, kind: MovementKind, quantity: int, level: int) -> StockMovement:
        amounts = quantity_of(quantity), quantity_of(level)
        movement = StockMovement(at=self._number(moment), kind=kind, quantity=amounts[0], stock=amounts[1])
        if self._timestamp:
            movement["at_time"] = self._timestamp(moment)
        return movement
