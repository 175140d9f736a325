"""What batches, lots, waits, skills and materials become in the Shop, and what is refused."""

import random
from itertools import product

import pytest

from dueline.calendars import DAY
from dueline.request import RequestError, parse_request
from dueline.shop import QUANTITY_SCALE as ONE
from dueline.shop import Assignment, Material, Need
from tests.support.by_hand import MINUTE, MONDAY, fact, job, only_error, pin, request, routed, shift, stage, was

EARLY, LATE = [shift("06:00", "14:00")], [shift("14:00", "22:00")]
ANN, BOB = (
    {"name": "Ann", "skills": ["run", "set"], "shifts": EARLY},
    {"name": "Bob", "skills": ["run"], "shifts": LATE},
)
TWO_SHIFTS = [{"name": "Early", "shifts": EARLY}, {"name": "Late", "shifts": LATE}]
OVENS = [{"name": "Small", "batch_capacity": 2}, "Large"]
SETUP = {"default": 5}
STEEL = {"name": "Steel", "stock": 3}


def shop(*jobs, people=(ANN, BOB), top=None, **fields):
    stages = [stage("Cut", **fields)]
    return request(*jobs, stages=stages, resources=list(people), start=MONDAY, timezone="UTC", **top or {})


def by(*names, skill="run"):
    return [{"skill": skill, "resource": name} for name in names]


def pinned(*names, **fields):
    return {"pinned": [pin("A", "Cut", assigned=by(*names), **fields)]}


def first_step(data):
    return parse_request(data).shop.jobs[0].route[0]


def test_a_step_s_fields_replace_its_stage_s_and_its_job_s():
    own = {"family": "red", "size": 0.5, "transfer_lots": 2, "max_wait": "PT1H", "consumes": {"Steel": 1}}
    steps = ("Cut", 5, own), ("Cut", 5, {"family": "box"}), ("Cut", 5)
    order = routed("A", *steps, family="box", size=3, consumes={"Steel": "0.25"})
    (built,) = parse_request(shop(order, transfer_lots=4, max_wait=0, top={"materials": [STEEL]})).shop.jobs
    assert [(s.family, s.size / ONE, s.transfer_lots, s.max_wait, s.consumes) for s in built.route] == [
        ("red", 0.5, 2, 60 * MINUTE, ((0, 1.25 * ONE),)),
        (None, 3, 4, 0, ()),
        (None, 3, 1, None, ()),
    ]


def test_the_last_stage_that_a_job_visits_has_neither_lots_nor_a_wait():
    stages = [stage("Cut", transfer_lots=2, max_wait=0), stage("Sew")]
    jobs = parse_request(request(job("A", 5, 5), job("B", 5, None), stages=stages)).shop.jobs
    assert [(each.route[0].transfer_lots, each.route[0].max_wait) for each in jobs] == [(2, 0), (1, None)]


def test_skills_and_setters_are_needs_and_named_resources_stay_in_uses():
    people = [ANN | {"shifts": None}, {"name": "Pool", "skills": ["run"], "capacity": 5}, {"name": "Jig"}]
    order = routed("A", ("Cut", 5, {"uses": ["run", "Pool"], "setup_uses": ["Pool"]}))
    machines = [{"name": "X", "uses": ["Jig"]}]
    built = parse_request(shop(order, people=people, machines=machines, uses=["run"], setup_uses=["set"])).shop
    assert built.jobs[0].route[0].uses == ((1, 1),)
    assert built.jobs[0].route[0].needs == (
        Need((0, 1), 2, False, "run"),
        Need((0,), 1, True, "set"),
        Need((1,), 1, True),
    )
    assert built.stages[0].machines[0].needs == (Need((2,)),)


def test_the_shop_s_hours_are_not_a_resource_s():
    top = {"shifts": EARLY, "downtime": [{"start": 0, "end": 9}]}
    ann, jig = parse_request(shop(people=[ANN, {"name": "Jig"}], top=top)).shop.resources
    assert (ann.calendar.downtime, jig.calendar) == ((), None)


def test_an_overdue_receipt_comes_now_with_a_warning():
    steel = STEEL | {"receipts": [{"at": 30, "quantity": 2}, {"at": 5, "quantity": 1}], "lead_time": "P1D"}
    parsed = parse_request(request(job("A", 5, due_date=99), materials=[steel], now=10))
    now = 10 * MINUTE
    assert parsed.shop.materials == [Material("Steel", 3 * ONE, ((now, ONE), (30 * MINUTE, 2 * ONE)), now + DAY)]
    assert parsed.warnings == ['A receipt is overdue, and is taken to come at `now`: material "Steel".']


def test_fixed_work_has_had_its_material_and_may_share_an_oven():
    jobs = [job(name, 10, consumes={"Steel": 9}, size=9) for name in "AB"]
    top = {"materials": [STEEL], "fixed": [fact(name, "Cut", 0, 10, batch=1, assigned=by("Bob")) for name in "AB"]}
    fixed = parse_request(shop(*jobs, batch_capacity=2, top=top)).shop.fixed
    assert [each.assigned for each in fixed] == [(Assignment("run", 1),)] * 2


@pytest.mark.parametrize(
    ("data", "machines"),
    [
        (shop(job("A", 10, size=3), machines=OVENS, batch_capacity=3), [1]),
        (shop(machines=TWO_SHIFTS, uses=["Bob"]), [1]),
        (shop(machines=TWO_SHIFTS, uses=["run"], top=pinned("Ann")), [0]),
        (shop(machines=[{"name": "X", "setup": SETUP}, "Y"], uses=["run"], setup_uses=["set"]), [1]),
        (shop(job("A", 500), machines=["X", {"name": "Y", "speed": 2}], uses=["run"], pausable=False), [1]),
    ],
    ids=["size", "shifts", "pin", "setter", "no pause"],
)
def test_a_step_has_no_time_for_a_machine_that_can_never_run_it(data, machines):
    assert list(first_step(data).time) == machines


def test_previous_keeps_those_who_still_can():
    previous = [was("A", "Cut", 0, "Late", batch=1, assigned=by("Gone", "Ann", "Bob", "Bob") + by("Bob", skill="set"))]
    (place,) = parse_request(shop(machines=TWO_SHIFTS, uses=["run"], top={"previous": previous})).shop.previous
    assert place.assigned == (Assignment("run", 1),)


RED = routed("A", ("Cut", 5, {"family": "red"}), family="box")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (shop(people=[ANN, BOB | {"skills": ["Run "]}]), 'Skills "Run " and "run" are spelled differently'),
        (shop(RED, job("B", 5, family="Red"), batch_capacity=2), 'Families "Red" and "red" are spelled differently'),
        (shop(RED, setup={"matrix": {"red": {"box": 5}}}), 'lists family "box", which no job has'),
        (shop(setup_uses=["set"]), 'no effect where no set-up takes any time: stage "Cut"'),
        (shop(people=[{"name": "Cy", "overtime": [{"start": 0, "end": 9}]}]), 'of its own: resource "Cy"'),
    ],
)
def test_what_was_perhaps_not_meant_gets_a_warning(data, words):
    assert any(words in warning for warning in parse_request(data).warnings)


def test_a_machine_that_is_left_out_for_want_of_a_crew_is_named():
    warning = parse_request(shop(machines=TWO_SHIFTS, uses=["Ann"])).warnings[0]
    assert 'are not planned on "Late": by their weekly shifts, "Ann" is never there' in warning
    assert "not planned" not in str(parse_request(shop(machines=TWO_SHIFTS, uses=["run"])).warnings)


def test_one_stretch_of_overtime_may_hold_a_whole_batch():
    hours = {"shifts": EARLY, "overtime": [{"start": 840, "end": 960}], "pausable": False}
    assert parse_request(shop(job("A", 600), job("B", 600), batch_capacity=2, **hours))
    assert "room for only 1" in only_error(parse_request, shop(job("A", 600), job("B", 600), **hours)).detail


CROWD = [{"name": index, "skills": ["run"]} for index in range(60)]
HUGE = [job(name, 5, consumes={"Steel": 10**12}) for name in "AB"]
BLINK = [{"name": "Ann", "shifts": [shift("06:00", "06:01", ["mon"])]}]
CHOI_LEE = {"algorithm": "choi-lee"}
DUE = job("A", 5, 5, due_date=9)
REFUSALS = [
    (shop(batch_capacity=0), "/stages/0/batch_capacity", 'Stage "Cut": `batch_capacity` must be above 0'),
    (shop(transfer_lots=0), "/stages/0/transfer_lots", 'Stage "Cut": `transfer_lots` must be a whole number from 1'),
    (shop(routed("A", ("Cut", 5, {"transfer_lots": 0}))), "/jobs/0/route/0/transfer_lots", 'Job "A", at "Cut":'),
    (shop(job("A", 5, size=2.5), batch_capacity=2), "/jobs/0", 'stage "Cut" can run it: on "Cut-1", its size of 2.5'),
    (shop(routed("A", ("Cut", 5), ("Cut", 5)), max_wait=1, transfer_time=2), "/jobs/0/route/0", 'after "Cut", 1 min'),
    (shop(routed("A", ("Cut", 5, {"uses": ["rum"]}))), "/jobs/0/route/0/uses", 'that skill (did you mean "run"?)'),
    (shop(uses=["weld"]), "/stages/0/uses", 'job "A" needs it'),
    (shop(uses={"run": 3}), "/jobs/0", 'it needs 3 of the skill "run", but there are only 2'),
    (shop(people=[ANN], uses=["run"], setup_uses=["set"], setup=SETUP), "/jobs/0", "a setter cannot also run"),
    (shop(uses={"run": 2}), "/jobs/0", "is never there with the machine."),
    (shop(uses=["Ann"], shifts=LATE, overtime=[{"start": 0, "end": 999}]), "/jobs/0", '"Ann" is never there with'),
    (shop(job("A", 481), uses=["run"], pausable=False), "/jobs/0", "machine for 481 minutes without a break"),
    (shop(job("A", 6000), people=BLINK, uses=["Ann"]), "/jobs/0/processing_times/0", "the limit is 100 years"),
    (shop(people=CROWD, uses={"run": 11}), "/jobs/0", "more units of skills than can be chosen"),
    (shop(people=[ANN, {"name": "set"}]), "/resources/0/skills", 'The skill "set" of "Ann" is also a resource'),
    (shop(uses=["run"], top=pinned("Anne")), "/pinned/0/assigned/0", 'is not in `resources` (did you mean "Ann"?)'),
    (shop(uses=["run"], top=pinned("Ann", "Bob")), "/pinned/0/assigned", "more units of a skill than it needs"),
    (shop(machines=TWO_SHIFTS, uses=["run"], top=pinned("Ann", machine="Late")), "/pinned/0/assigned", "never there"),
    (shop(machines=TWO_SHIFTS, uses=["Ann"], top=pinned(machine="Late")), "/pinned/0/machine", "never there"),
    (
        shop(top={"fixed": [fact("A", "Cut", 0, 9, assigned=by("Bob", skill="set"))]}),
        "/fixed/0/assigned/0",
        "the skill",
    ),
    (shop(job("A", 5, consumes={"Steel": -1})), "/jobs/0/consumes", 'Job "A": `consumes` gives a quantity of "Steel"'),
    (shop(top={"materials": [STEEL | {"stock": -1}]}), "/materials/0/stock", 'Material "Steel": `stock` must be'),
    (shop(job("A", 5, consumes={"Steal": 1}), top={"materials": [STEEL]}), "/jobs/0/consumes", 'mean "Steel"'),
    (shop(job("A", 5, consumes={"Steel": 4.5}), top={"materials": [STEEL]}), "/materials/0", '"Steel" is short by 1.5'),
    (shop(*HUGE, top={"materials": [STEEL | {"lead_time": 1}]}), "/materials/0", "may add up to at most"),
    (request(DUE, stages=[stage("Cut", transfer_lots=2), stage("Sew")], **CHOI_LEE), "/algorithm", "in lots"),
    (request(DUE, stages=[stage("Cut", max_wait=0), stage("Sew")], **CHOI_LEE), "/algorithm", "longest wait"),
    (request(DUE, stages=[stage("Cut"), stage("Sew", batch_capacity=2)], **CHOI_LEE), "/algorithm", "has batches"),
]


@pytest.mark.parametrize(("data", "pointer", "words"), REFUSALS, ids=[words for *_, words in REFUSALS])
def test_a_refusal_names_the_place_and_the_cause(data, pointer, words):
    error = only_error(parse_request, data)
    assert error.pointer == pointer
    assert words in error.detail


@pytest.mark.parametrize("seed", range(150))
def test_a_step_is_refused_exactly_when_no_crew_is_ever_there(seed):
    """Every crew is tried, on shifts of whole hours that are the same each day and may run over midnight."""
    draw = random.Random(seed)
    spans = [(draw.randrange(24), draw.randint(8, 23)) for _ in range(5)]
    shifts = [[shift(f"{start}:00", f"{(start + length) % 24}:00")] for start, length in spans]
    hours = [{(start + hour) % 24 for hour in range(length)} for start, length in spans]
    skills = [["run", "set"], *(draw.sample(["run", "set"], draw.randint(1, 2)) for _ in range(3))]
    people = [{"name": who, "skills": skills[who], "shifts": shifts[who]} for who in range(4)]
    units, length = draw.randint(1, 2), draw.randint(1, 8)

    def can_work(setter, *operators):
        shared = hours[4].intersection(*(hours[who] for who in operators))
        fits = any(all((start + hour) % 24 in shared for hour in range(length)) for start in shared)
        are_able = "set" in skills[setter] and all("run" in skills[who] for who in operators)
        return are_able and len({setter, *operators}) > units and fits and shared & hours[setter]

    rules = {"uses": {"run": units}, "setup_uses": ["set"], "setup": SETUP, "pausable": False, "shifts": shifts[4]}
    try:
        is_accepted = bool(first_step(shop(job("A", 60 * length), people=people, **rules)))
    except RequestError:
        is_accepted = False
    assert is_accepted == any(can_work(*crew) for crew in product(range(4), repeat=units + 1))
