"""The benchmarks' command line."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Collection
from datetime import datetime
from itertools import islice
from pathlib import Path

from benchmarks import markdown
from benchmarks.comparison import compare
from benchmarks.comparison.solvers import SOLVERS
from benchmarks.generators import GROUPS
from benchmarks.measurements import growth, large_shops, replans, scale, startup
from benchmarks.problems import InputError, Problem, load

COMMANDS = ["compare", "report", "overshoot", "scale", "growth", "threads", "replans", "as-routes"]
COMMANDS += ["contributions", "large-shops", "startup", "plans"]
FLOW_SHOPS = ["two-stage", "two-stage-1000", "multi-stage", "flow-shop", "setups"]
EVERYDAY = ["everyday-40", "everyday-150", "everyday-500"]
OTHER_AIMS = ["weighted-tardiness", "max-tardiness", "setup-time", "makespan"]
FULL = ["paper", *FLOW_SHOPS, *EVERYDAY, *OTHER_AIMS, "routes", "resources", "job-shops", "planted"]
FULL += ["no-wait", "staffed"]
QUICK = ["paper:41", "two-stage:25", "multi-stage:4", "flow-shop:4", "everyday-40:2"]
QUICK += [*(f"{aim}:4" for aim in OTHER_AIMS), "routes:3", "resources:3", "job-shops:3", "planted:6"]
EVERY_KIND = [
    "paper:41",
    "two-stage:36",
    "multi-stage:5",
    "flow-shop:6",
    "setups:3",
    "everyday-150:2",
    "everyday-500:4",
]
EVERY_KIND += [*(f"{aim}:4" for aim in OTHER_AIMS), "routes:3", "resources:3", "job-shops:6", "planted:4"]
CAP, QUICK_CAP = 10.0, 2.0
RESULTS_FOLDER = Path(__file__).parent / "results"


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in (*COMMANDS, "-h", "--help"):
        arguments = ["compare", *arguments]
    options = _parser().parse_args(arguments)
    try:
        return _run(options)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _run(options: Namespace) -> int:
    if options.command == "compare":
        return _compare(options)
    if options.command == "report":
        plot = options.plot or options.files[0].with_suffix(".png")
        return 0 if compare.publish(options.files, plot, options.brief) else 1
    text, is_sound = _measure(options)
    print(f"Measured on: {markdown.machine()}.\n\n{text}")
    return 0 if is_sound else 1


def _measure(options: Namespace) -> tuple[str, bool]:
    """The report, and whether all was well. Some imports wait because numba would count in the memory of `scale`."""
    match options.command:
        case "overshoot":
            return scale.overshoot(_problems(options, ["two-stage-1000"]), options.caps, options.threads), True
        case "scale":
            problems = _problems(options, ["two-stage-10000", "plant", "job-plant", "people-plant"])
            return scale.scale(problems, options.cap, options.threads)
        case "growth":
            return growth.growth(options.orders, options.seed), True
        case "threads":
            from benchmarks.measurements.threads import speed_up

            problems = _problems(options, [*FLOW_SHOPS, "everyday-150", "routes"])
            return speed_up(problems, options.cap, options.least_seconds), True
        case "replans":
            return replans.replans(_problems(options, ["everyday-150"]), options.events, options.cap, options.threads)
        case "as-routes":
            from benchmarks.measurements.as_routes import as_routes

            return as_routes(_problems(options, ["paper", "two-stage:5", "flow-shop:2"]), options.cap, options.threads)
        case "contributions":
            from benchmarks.measurements.contributions import contributions, problems_with_rules

            problems = _problems(options, EVERY_KIND) + ([] if options.sources else problems_with_rules())
            return contributions(problems, options.work * 1_000_000), True
        case "large-shops":
            cases = enumerate(large_shops.cases(options.seed, options.work * 1_000_000), start=1)
            return large_shops.large_shops(dict(islice(cases, options.first - 1, options.first - 1 + options.shops)))
        case "plans":
            from benchmarks.plan_in_force import measure

            return measure(options.parts, options.seed)
        case _:
            return startup.startup(options.warm_starts), True


def _compare(options: Namespace) -> int:
    problems = _problems(options, QUICK if options.quick else FULL)
    path = options.results or RESULTS_FOLDER / f"{datetime.now():%Y%m%d-%H%M%S}.jsonl"
    cap = options.cap or (QUICK_CAP if options.quick else CAP)
    status = 0
    try:
        compare.run(problems, options.solvers, cap, options.threads, path)
    except KeyboardInterrupt:
        print("Interrupted; the report covers what has been run.", file=sys.stderr)
        status = 130
    return status if compare.publish([path], options.plot or path.with_suffix(".png"), options.brief) else 1


def _problems(options: Namespace, default: list[str]) -> list[Problem]:
    return load(options.sources or default, options.seed, options.every)


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="python -m benchmarks", description="docs/benchmarks.md gives the method.")
    commands = parser.add_subparsers(dest="command", required=True)

    def add(name: str, purpose: str, takes_problems: bool = True) -> ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose)
        if takes_problems:
            sources = f"a file with a request on each line, or one of {', '.join(GROUPS)}; SOURCE:N takes every Nth"
            command.add_argument("sources", nargs="*", metavar="SOURCE", help=sources)
            command.add_argument("--every", type=_count, default=1, metavar="N", help="take every Nth problem")
            command.add_argument("--seed", type=int, default=0, help="of the generated problems")
        return command

    side_by_side = add("compare", "Dueline, choi-lee, CP-SAT and PyJobShop on the same problems (the default)")
    side_by_side.add_argument("--quick", action="store_true", help=f"a sample with a {QUICK_CAP:g} s cap")
    side_by_side.add_argument("--solvers", type=_some_of(SOLVERS), default=SOLVERS, help=f"some of {','.join(SOLVERS)}")
    side_by_side.add_argument("--cap", type=_seconds, help=f"seconds a solve (default {CAP:g})")
    side_by_side.add_argument("--results", type=Path, help="the file to append to; the report covers all of it")
    report = add("report", "the tables and the plot from saved results", takes_problems=False)
    report.add_argument("files", nargs="+", type=Path, metavar="RESULTS")
    overshoot = add("overshoot", "how far past its cap a 1,000-job solve runs")
    overshoot.add_argument("--caps", type=_seconds, nargs="+", default=[0.1, 0.5, 2.0], metavar="SECONDS")
    large = add("scale", "gap, time and peak memory at 2,000 and 10,000 jobs; the first plan and `keep`")
    grown = add("growth", "the first plan's time and memory as a plant grows", takes_problems=False)
    grown.add_argument("--orders", type=_count, nargs="+", default=[1000, 10_000], metavar="N")
    grown.add_argument("--seed", type=int, default=0)
    threads = add("threads", "two threads against one")
    threads.add_argument("--least-seconds", type=float, default=1.0, help="skip what one thread does faster")
    calm = add("replans", "what a breakdown or a rush order moves, and the late orders against a fresh solve")
    events = list(replans.EVENTS)
    calm.add_argument("--events", type=_some_of(events), default=events, help=f"some of {','.join(events)}")
    routed = add("as-routes", "flow shops as they are, and written as routes")
    rows = add("contributions", "what each row of the engine's table adds, by turning it off")
    rows.add_argument("--work", type=_count, default=500, help="millions of units for each solve (default 500)")
    checked = add("large-shops", "large shops of every rule and aim, with array bounds checked", takes_problems=False)
    checked.add_argument("--shops", type=_count, default=200, help="how many (default 200)")
    checked.add_argument("--first", type=_count, default=1, metavar="N", help="begin with the Nth shop")
    checked.add_argument("--work", type=_count, default=250, help="millions of units for each (default 250)")
    checked.add_argument("--seed", type=int, default=0)
    start = add("startup", "from starting the server to its first answer", takes_problems=False)
    start.add_argument("--warm-starts", type=_count, default=3)
    plans = add("plans", "changes that race for one plan, its events through kills, and its feed", takes_problems=False)
    parts = ["race", "kills", "feed"]
    plans.add_argument("--parts", type=_some_of(parts), default=parts, help=f"some of {','.join(parts)}")
    plans.add_argument("--seed", type=int, default=0)

    for command in (side_by_side, report):
        command.add_argument("--plot", type=_image, help="a .png, .svg or .pdf (default: beside the results)")
        command.add_argument("--brief", action="store_true", help="print only the table of totals")
    for command in (side_by_side, overshoot, large, calm, routed):
        command.add_argument("--threads", type=_count, help="for Dueline (default: as a lone worker would use)")
    for command in (large, threads, calm, routed):
        command.add_argument("--cap", type=_seconds, default=CAP, help=f"seconds a solve (default {CAP:g})")
    return parser


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError("must be a whole number, 1 or more")
    return int(text)


def _seconds(text: str) -> float:
    if not 0 < float(text) <= 3600:
        raise ArgumentTypeError("must be above 0 and at most 3600")
    return float(text)


def _some_of(choices: Collection[str]) -> Callable[[str], list[str]]:
    def read(text: str) -> list[str]:
        names = [name.strip() for name in text.split(",")]
        if unknown := [name for name in names if name not in choices]:
            raise ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(choices)}")
        return names

    return read


def _image(text: str) -> Path:
    if Path(text).suffix not in (".png", ".svg", ".pdf"):
        raise ArgumentTypeError("must end in .png, .svg or .pdf")
    return Path(text)
