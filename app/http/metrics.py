"""The Prometheus view of the database."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import get_args

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from app.store import outbox, plan_reading, reading, roster
from app.store.counters import BUCKET_SECONDS, Count, read_counts
from app.store.database import Database
from app.store.lifecycle import Cause
from app.store.publishing import PUBLISHED
from dueline.plan import StopReason

Counts = Mapping[tuple[str, str], Count]


@dataclass
class _Families(Collector):
    families: list[Metric]

    def collect(self) -> Iterable[Metric]:
        return self.families


def render_metrics(database: Database, stale_seconds: float, broker_reachable: bool | None) -> bytes:
    backlog = reading.read_backlog(database)
    counts = read_counts(database)
    states = [worker.state for worker in roster.alive(database, stale_seconds)]
    workers = GaugeMetricFamily("dueline_workers", "Live workers.", labels=["state"])
    for state in get_args(roster.WorkerState):
        workers.add_metric([state], states.count(state))
    events, events_age = outbox.read_backlog(database)
    versions = counts.get((PUBLISHED.name, PUBLISHED.label), Count()).events
    families: list[Metric] = [
        GaugeMetricFamily("dueline_queue_depth", "Schedules waiting for a worker.", backlog.queued),
        GaugeMetricFamily("dueline_queue_age_seconds", "Age of the oldest of them.", backlog.oldest_queued_seconds),
        GaugeMetricFamily("dueline_running", "Schedules being solved.", backlog.running),
        workers,
        _counter(counts, "solves", "Schedules that have ended.", "stop_reason", [*get_args(StopReason), "failed"]),
        _counter(counts, "recoveries", "Attempts that were cut short.", "cause", [*get_args(Cause), "handed_back"]),
        _histogram(counts, "solve_seconds", "The solve_seconds of ended schedules."),
        _histogram(counts, "queue_seconds", "Time from the post to the first attempt, of ended schedules."),
        GaugeMetricFamily("dueline_plans", "Named plans.", plan_reading.count_plans(database)),
        CounterMetricFamily("dueline_plan_versions", "Schedules that have been put in force.", versions),
        GaugeMetricFamily("dueline_webhook_backlog", "Events that the receiver has not taken yet.", events),
        GaugeMetricFamily("dueline_webhook_backlog_age_seconds", "Age of the oldest of them.", events_age),
        _counter(counts, "webhook_attempts", "Posts to the receiver.", "result", get_args(outbox.Delivery)),
    ]
    if broker_reachable is not None:
        families.append(GaugeMetricFamily("dueline_broker_up", "Whether this API reaches Redis.", broker_reachable))
    return generate_latest(_Families(families))


def _counter(counts: Counts, name: str, meaning: str, label: str, values: Iterable[str]) -> Metric:
    family = CounterMetricFamily(f"dueline_{name}", meaning, labels=[label])
    for value in values:
        family.add_metric([value], counts.get((name, value), Count()).events)
    return family


def _histogram(counts: Counts, name: str, meaning: str) -> Metric:
    found = [counts.get((name, str(bound)), Count()) for bound in BUCKET_SECONDS]
    buckets = zip(map(floatToGoString, BUCKET_SECONDS), accumulate(each.events for each in found), strict=True)
    return HistogramMetricFamily(f"dueline_{name}", meaning, list(buckets), sum(each.total for each in found))
