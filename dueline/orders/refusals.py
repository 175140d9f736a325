"""How the reader says no. A pointer leads to `/file`, or to the setting that settles the matter."""

from dueline.request import FieldError, RequestError

MAX_FAULTS = 20


class CellError(ValueError):
    """What is wrong with one value. Whoever catches it knows the row and column."""

    def __init__(self, reason: str, setting: str | None = None) -> None:
        super().__init__(reason)
        self.setting = setting


def fault(detail: str, setting: str | None = None) -> FieldError:
    return FieldError(f"/settings/{setting}" if setting else "/file", detail)


def refusal(detail: str, setting: str | None = None) -> RequestError:
    return RequestError([fault(detail, setting)])


class Faults:
    """Gathers bad cells, so that one pass over the file can mend them all."""

    def __init__(self) -> None:
        self._found: list[FieldError] = []

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, detail: str, setting: str | None = None) -> None:
        found = fault(detail, setting)
        # One setting mends every cell that needs it, so it is asked for once.
        if found not in self._found and (setting is None or all(each.pointer != found.pointer for each in self._found)):
            self._found.append(found)
        if len(self._found) >= MAX_FAULTS:
            self.raise_if_any()

    def raise_if_any(self) -> None:
        if self._found:
            raise RequestError(self._found)
