"""Problems proved against time, a panel for each group."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from benchmarks.comparison.report import LABELS, best_settings
from benchmarks.comparison.results import Result, grouped

STYLES = {
    "dueline": ("#0072b2", "solid"),
    "choi-lee": ("#009e73", "dashdot"),
    "cp-sat": ("#d55e00", "dashed"),
    "pyjobshop": ("#cc79a7", "dotted"),
}
PANELS_ACROSS = 3


def draw(results: list[Result], path: Path) -> None:
    merged = best_settings([result for result in results if not result.answer.declined])
    panels = grouped(merged, lambda result: (result.group, result.cap))
    columns, rows = min(PANELS_ACROSS, len(panels)) or 1, -(-len(panels) // PANELS_ACROSS) or 1
    figure = Figure(figsize=(max(6.5, 4.2 * columns), 3.4 * rows + 0.4), layout="constrained")
    lines: dict[str, Line2D] = {}
    for place, ((group, cap), members) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set_title(f"{group}, {cap:g} s cap", parse_math=False)
        _draw_panel(axes, members, cap)
        lines |= {str(line.get_label()): line for line in axes.lines}
    if lines:
        figure.legend(handles=lines.values(), loc="outside upper center", ncols=len(lines), frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def _draw_panel(axes: Axes, results: list[Result], cap: float) -> None:
    """Shares rather than counts, because a slow solver may have been given only a sample of the group."""
    proofs = [result.answer.seconds for result in results if result.answer.proved]
    left, right = max(1e-5, min([*proofs, cap / 100]) / 2), max([*proofs, cap, 1e-3])
    for solver, own in grouped(results, lambda result: result.solver).items():
        times = sorted(result.answer.seconds for result in own if result.answer.proved)
        shares = [100 * count / len(own) for count in range(len(times) + 1)]
        colour, dashes = STYLES[solver]
        axes.step(
            [left, *times, right], [*shares, shares[-1]], where="post", label=LABELS[solver], color=colour, ls=dashes
        )
    axes.set(xscale="log", xlim=(left, right), ylim=(-2, 102), xlabel="seconds a problem", ylabel="problems proved, %")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    axes.grid(alpha=0.3)
