"""Finding the columns that give each row's unit of time, as SAP, Business Central and JobBOSS write them."""

from dueline.orders.cells.units import read_unit
from dueline.orders.columns.headers import Header, mentions_setup
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import text_of
from dueline.orders.vocabulary.headers import LOOSE_TIME_WORDS, UNIT_WORDS, WAITING_WORDS
from dueline.orders.vocabulary.words import squash

_GENERAL_WORDS = UNIT_WORDS | LOOSE_TIME_WORDS | {"measure", "meas", "code", "method", "format", "medida", "misura"}


def find_unit_columns(meanings: Meanings) -> None:
    found = [header for header in meanings.unused() if _holds_units(meanings, header)]
    times = [*meanings.work_columns(), *meanings.columns_of("setup_time")]
    # A unit that follows some other time, as a lead time's does, is that time's.
    others = {header.column + 1 for header in meanings.unused() if header.says(WAITING_WORDS) and header not in found}
    found = [header for header in found if header.column not in others and not header.says(WAITING_WORDS)]
    general = [header for header in found if set(header.words) <= _GENERAL_WORDS]
    if len(found) == 1 == len(meanings.work_columns()) and not mentions_setup(found[0]):
        general = found
    for work in times:
        beside = [header for header in found if header.column == work.column + 1]
        named = [header for header in found if squash(work.text) in squash(header.text)]
        if mentions_setup(work):
            named = named or [header for header in found if mentions_setup(header)]
        if work.unit_seconds is None and (chosen := named or beside or (general if len(general) == 1 else [])):
            meanings.units[work.column] = chosen[0]


def _holds_units(meanings: Meanings, header: Header) -> bool:
    texts = {text_of(cell)[:50] for cell in meanings.sample(header)}
    # "M" alone is more likely metres of product.
    units = {squash(text) for text in texts if read_unit(text)} - {"m"}
    if header.says(UNIT_WORDS | {"method", "format"}):
        return bool(units)
    # Under any other header, S and H may be sizes or priorities, and PM a shift.
    return len(texts) == sum(read_unit(text) is not None for text in texts) and any(
        len(unit) > 2 or unit == "hr" for unit in units
    )
