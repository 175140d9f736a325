"""The materials that an order takes: from a cell that lists them, or from a material and its quantity."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from dueline.orders.cells.numbers import as_written, read_count
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, is_nothing, quoted, text_of
from dueline.orders.jobs.progress import CLOSED, Statuses
from dueline.orders.jobs.routes import ListedStep
from dueline.orders.jobs.values import Values
from dueline.request.errors import suggestion
from dueline.shop import Material

MATERIAL_ROLES = ("consumes", "material", "material_quantity")


class Consumption:
    def __init__(self, meanings: Meanings, values: Values, statuses: Statuses, materials: Sequence[Material]) -> None:
        self._meanings, self._values, self._statuses = meanings, values, statuses
        self._names = {each.name.casefold(): each.name for each in materials} | {
            each.name: each.name for each in materials
        }
        self.columns = material_columns(meanings) if materials else []
        """Empty where there is no stock to take anything from."""

    def share_out(self, rows: list[Row], steps: list[ListedStep]) -> dict[str, float]:
        """Gives each step what its own rows name, and returns what is the order's: what all its rows repeat."""
        if not self.columns:
            return {}
        cells = {tuple(row[header.column] for header in self.columns) for row in rows}
        if len(cells) == 1 and not any(header.in_routes for header in self.columns):
            return _added_up(self._taken(rows[0], rows))
        by_step = [list[tuple[str, float]]() for _ in steps]
        for row in (row for row in rows if self._statuses.of_step(row, None) not in CLOSED):
            by_step[self._step_of(row, steps)].extend(self._taken(row, rows))
        for step, taken in zip(steps, by_step, strict=True):
            if taken:
                step.fields["consumes"] = _added_up(taken)
        return {}

    def _step_of(self, row: Row, steps: list[ListedStep]) -> int:
        """A row that is no step repeats one for another component, or else lists one for the whole order."""

        def label(row: Row) -> tuple[str, str]:
            return text_of(self._meanings.cell(row, "stage")), text_of(self._meanings.cell(row, "step"))

        fits = [(step.row is row, label(step.row) == label(row)) for step in steps]
        return fits.index(max(fits))

    def _taken(self, row: Row, order: list[Row]) -> Iterator[tuple[str, float]]:
        fields = self._meanings.fields
        if (header := fields.get("consumes")) and isinstance(
            listed := self._values.value(row, "consumes", header), dict
        ):
            for name, quantity in listed.items():
                yield from self._in_stock(row, header, name, quantity)
        if (header := fields.get("material")) and not is_nothing(row[header.column]):
            yield from self._in_stock(row, header, self._values.text(row, header), self._quantity(row, order))

    def _quantity(self, row: Row, order: list[Row]) -> float:
        header = self._meanings.fields["material_quantity"]
        quantity = (
            self._values.read(row, header, partial(read_count, self._values.count_reader(header, is_whole=False))) or 0
        )
        if not header.unit.needs_quantity:
            return quantity
        counts = self._meanings.quantities(header.unit.measure)[:1]
        for count, source in ((count, each) for count in counts for each in (row, *order)):
            if not is_nothing(source[count.column]):
                pieces = self._values.read(source, count, partial(read_count, self._values.count_reader(count))) or 0
                return quantity * pieces / header.unit.amount
        self._values.complain(row, header, "is for one piece, but the order has no quantity")
        return 0

    def _in_stock(self, row: Row, header: Header, name: str, quantity: float) -> list[tuple[str, float]]:
        if known := self._names.get(name) or self._names.get(name.casefold()):
            return [(known, quantity)] if quantity else []
        reason = (
            f"names the material {quoted(name)}, which has no stock entry{suggestion(name, self._names.values())}; "
            "add it to the materials, with a lead time of 0 if there is always enough"
        )
        self._values.complain(row, header, reason)
        return []


def material_columns(meanings: Meanings) -> list[Header]:
    """A quantity without its material says nothing."""
    names = MATERIAL_ROLES if "material" in meanings.fields else MATERIAL_ROLES[:1]
    return [meanings.fields[name] for name in names if name in meanings.fields]


def _added_up(taken: Iterable[tuple[str, float]]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for name, quantity in taken:
        totals[name] += quantity
    return {name: as_written(total) for name, total in totals.items()}
