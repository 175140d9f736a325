"""The account of a list's columns: what each was taken for, in what unit, and on what grounds."""

from collections.abc import Iterator
from typing import Literal

from typing_extensions import TypedDict

from dueline.orders.cells.units import UNIT_NAMES, TimeUnit
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import text_of
from dueline.orders.jobs.values import Values
from dueline.orders.jobs.work_times import column_unit
from dueline.orders.settings import Reading
from dueline.orders.vocabulary.roles import ROLES
from dueline.orders.vocabulary.units import UNIT_SECONDS

CHARACTERS_SHOWN = 200
_SAMPLES_SHOWN = 3


class PreviewColumn(TypedDict):
    """A column, and the role or stage that it was taken for. With neither, it goes into the job's metadata.

    `basis` says whether that comes from a setting, a known header or a guess. `reference` names it in `columns`.
    """

    header: str
    letter: str
    field: str | None
    stage: str | None
    samples: list[str]
    unit: str | None
    basis: Literal["setting", "known", "guessed", "unused"]
    reference: str
    in_routes: bool


def account(meanings: Meanings, values: Values, reading: Reading) -> Iterator[PreviewColumn]:
    measures = {work.unit.measure for work in meanings.work_columns()} or {"pieces"}
    field_of = {header.column: "quantity" for measure in measures for header in meanings.quantities(measure)[:1]}
    field_of |= {each.column: "item" if "item" in meanings.fields else "id" for each in meanings.header_row.keys}
    field_of |= {header.column: name for name in ROLES for header in meanings.columns_of(name)}
    field_of |= {header.column: "unit" for header in meanings.units.values()}
    for centre, time in meanings.step_pairs:
        field_of |= {centre.column: "stage", time.column: "duration"}
    stage_of = {header.column: name for name, header in meanings.stages.items()}
    plain = TimeUnit(UNIT_SECONDS[reading.times_in] if reading.times_in else values.base.unit_seconds)
    units = {each.column: str(each.unit.completed_by(plain)) for each in meanings.time_columns()}
    for work in meanings.work_columns():
        unit = column_unit(meanings, reading, work).completed_by(plain)
        units[work.column] = f"{unit}{', for one person' * work.per_person}"
    units |= {column: f"as in {header}" for column, header in meanings.units.items()}
    for name, day in values.dates.items():
        since = f"{UNIT_NAMES[day.stated_unit or values.base.unit_seconds]} from the start"
        units[meanings.fields[name].column] = since if day.has_offsets else "date"
    for header in (header for header in meanings.header_row.headers if header.text or header.sample):
        field, stage = field_of.get(header.column), stage_of.get(header.column)
        basis: Literal["setting", "known", "guessed"] = (
            "setting" if reading.columns.get(stage or field or "") else "known"
        )
        yield PreviewColumn(
            header=header.text,
            letter=header.letter,
            field=field,
            stage=stage,
            samples=[text_of(cell)[:CHARACTERS_SHOWN] for cell in list(dict.fromkeys(header.sample))[:_SAMPLES_SHOWN]],
            unit=units.get(header.column),
            basis="unused" if not (field or stage) else "guessed" if header.column in meanings.guessed else basis,
            reference=meanings.reference(header),
            in_routes=header.in_routes,
        )
