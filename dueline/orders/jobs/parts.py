"""Which orders wait for which: each names its parts, or the parent that it goes into."""

from collections.abc import Iterator

from dueline.orders.cells.lists import listed
from dueline.orders.columns.evidence import rank
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, quoted, some
from dueline.orders.jobs.values import Values


class Parts:
    def __init__(self, meanings: Meanings, values: Values, orders: dict[str, list[Row]], left_out: list[str]) -> None:
        self.of: dict[str, dict[str, None]] = {}
        """For each order that waits, its parts in the order of the file."""
        self._meanings = meanings
        self._strangers: dict[str, None] = {}
        ids: dict[str, list[str]] = {name: [] for name in left_out}
        if "line" in meanings.fields:
            # An order's number stands for all of its lines.
            for name, rows in orders.items():
                ids.setdefault(values.text(rows[0], meanings.fields["id"]), []).append(name)
        ids |= {name: [name] for name in orders}
        for field, header in self._columns():
            for name, rows in orders.items():
                texts = dict.fromkeys(values.text(row, header) for row in rows)
                for written in (each for text in texts for each in listed(text, ids.__contains__)):
                    if written not in ids and written != "0":
                        self._strangers[written] = None
                    for other in ids.get(written, ()):
                        whole, part = (name, other) if field == "after" else (other, name)
                        # The top of a tree is often its own parent.
                        if whole != part:
                            self.of.setdefault(whole, {})[part] = None

    def _columns(self) -> Iterator[tuple[str, Header]]:
        """A column named as `after` whose header says "Parent" is read the way round that it says."""
        for field in ("after", "parent"):
            if header := self._meanings.fields.get(field):
                yield "parent" if "parent" in header.words or rank(header, "parent") else field, header

    def notes(self) -> Iterator[str]:
        for field, header in self._columns():
            if field == "after":
                yield f"An order starts only when those in its {header} are complete."
            else:
                yield f"The order in {header} starts only when the orders that name it are complete."
        if self._strangers:
            yield f"Nothing waits for orders that are not in the list: {some(map(quoted, self._strangers))}."
