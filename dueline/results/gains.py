"""What a change to the shop gains, beyond what the same search finds without it."""

from typing import Any, Literal

from typing_extensions import TypedDict


class WhatIf(TypedDict):
    """The same search in the shop as it was. `saved_weight` and `saved_jobs` are what the change gains over that."""

    tardy_weight_without: float
    tardy_jobs_without: int
    saved_weight: float
    saved_jobs: int


class Action(TypedDict):
    """A taken offer in words, with what is lost without it alone. That is null until the search has worked it out.

    `offer` is its place among the offers, from 0.
    """

    offer: int
    words: str
    saved_jobs: int | None
    saved_weight: float | None


class Unsaved(TypedDict):
    """Orders that are still late for one reason."""

    reason: Literal["out_of_reach", "budget", "capacity"]
    proved: bool
    message: str
    jobs: list[str]


class Rescue(TypedDict):
    """The offers that were `taken`, with an action for each, and the late orders that are now on time.

    `optimal` says that it is proved that no choice within the budget saves more, or as much for less.
    """

    taken: list[dict[str, Any]]
    actions: list[Action]
    cost: float
    offered: int
    saved: list[str]
    saved_without_offers: list[str]
    tardy_weight_without: float
    tardy_jobs_without: int
    unsaved: list[Unsaved]
    optimal: bool


def plain_number(value: float) -> float:
    """An int where it is whole."""
    return int(value) if value == int(value) else value


def saving_in_words(jobs: int, weight: float) -> str:
    """It assumes that some weight is saved. Where a heavy order takes a light one's place, no fewer are late."""
    return f"{jobs:,} order{'s' * (jobs > 1)}" if jobs > 0 else f"a late weight of {weight:,.12g}"
