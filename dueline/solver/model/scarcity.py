"""Work that cannot pause, and that on some machine fits only a stretch which overtime makes longer.

Once other work has taken those stretches, no horizon is long enough for it there.
"""

from dueline.shop import Machine, Shop, duration_on


def longest_weekly_stretch(machine: Machine) -> int | None:
    """None unless overtime may give the machine a longer one."""
    calendar = machine.calendar
    return max(calendar.week.lengths) if calendar and calendar.week and calendar.overtime else None


def scarce_steps(shop: Shop) -> dict[tuple[int, int], set[int]]:
    """By job and step, the machines of its stage on which it depends on overtime."""
    limits = {
        index: [(offset, machine, longest_weekly_stretch(machine)) for offset, machine in enumerate(stage.machines)]
        for index, stage in enumerate(shop.stages)
        if not stage.pausable and any(map(longest_weekly_stretch, stage.machines))
    }
    found: dict[tuple[int, int], set[int]] = {}
    for index, job in enumerate(shop.jobs if limits else ()):
        for number, step in enumerate(job.route):
            for offset, machine, longest in limits.get(step.stage, ()):
                if longest and (duration_on(step.time, offset, machine) or 0) > longest:
                    found.setdefault((index, number), set()).add(offset)
    return found
