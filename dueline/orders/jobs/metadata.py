"""The columns that travel with a job to the dispatch list."""

from collections import Counter
from collections.abc import Iterator

from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import MAX_CHARACTERS, Row, column_letter, quoted, some, text_of
from dueline.orders.refusals import refusal


class Metadata:
    def __init__(self, meanings: Meanings) -> None:
        self._meanings = meanings
        self._names = _names(meanings)
        self._filled: set[int] = set()
        self._characters = 0

    def of(self, rows: list[Row]) -> dict[str, object]:
        metadata: dict[str, object] = {}
        for column, name in self._names.items():
            found = [(row, text_of(cell)) for row in rows if (cell := row[column]) != ""]
            if not found:
                continue
            self._filled.add(column)
            self._characters += len(name) + sum(len(text) + 4 for _, text in found)
            if len({text for _, text in found}) == 1:
                metadata[name] = found[0][1]
            else:
                metadata[name] = [text for _, text in found]
        if self._characters > MAX_CHARACTERS:
            raise refusal(f"The columns that are not used hold more than {MAX_CHARACTERS >> 20} MB. Delete some.")
        return metadata

    def notes(self, also_used: set[int]) -> Iterator[str]:
        idle = [header.column for header in self._meanings.unused() if header.column in self._filled - also_used]
        if idle:
            yield f"Kept as metadata, with no effect on the plan: {some((quoted(self._names[at]) for at in idle), 12)}."


def _names(meanings: Meanings) -> dict[int, str]:
    kept = meanings.metadata_columns()
    counts = Counter(header.text for header in kept)
    return {
        header.column: header.text
        if header.text and counts[header.text] == 1
        else f"{header.text or 'Column'} {column_letter(header.column)}"
        for header in kept
    }
