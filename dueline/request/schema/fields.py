"""The kinds of value that the body models are made of, each with its check and its JSON Schema."""

from collections import Counter
from functools import partial
from itertools import islice
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, WithJsonSchema, model_validator

from dueline.aims import Objective
from dueline.plan import Algorithm
from dueline.request import limits
from dueline.request.clock import TimeUnit
from dueline.request.errors import quoted, shown
from dueline.request.schema import scalars
from dueline.shop import QUANTITY_SCALE, WEIGHT_SCALE

_INT64 = 2**63
_MOST_KEYS = 100


class Body(BaseModel):
    """A JSON object that refuses unknown fields, and takes null for an optional field as leaving it out."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, members: Any) -> Any:
        if type(members) is not dict:
            return members
        if len(members) > _MOST_KEYS:
            # It is refused anyway, and pydantic would build an error for every unknown key.
            known = {key: members[key] for key in cls.model_fields if key in members}
            members = known | dict(islice(members.items(), _MOST_KEYS))
        if None in members.values():
            known_fields = cls.model_fields
            return {key: value for key, value in members.items() if value is not None or key not in known_fields}
        return members


def _lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _blank_as_none(value: object) -> object:
    return None if isinstance(value, str) and not value.strip() else value


def _family(value: object) -> str | None:
    """Exports leave the field blank for "none". Read as a name, it would spare unrelated jobs their set-ups."""
    return None if _blank_as_none(value) is None else scalars.label(value)


def _title(value: object) -> str:
    if isinstance(value, str) and len(value) > limits.MAX_TITLE_LENGTH:
        raise ValueError(f"must be at most {limits.MAX_TITLE_LENGTH:,} characters long")
    return value if isinstance(value, str) else scalars.label(value)


def _weight(value: object) -> float:
    weight = scalars.number_between(value, 0, limits.MAX_WEIGHT)
    if abs(weight * WEIGHT_SCALE - round(weight * WEIGHT_SCALE)) > 1e-6:
        raise ValueError(f"may have at most three decimals, not {shown(value)}")
    return weight


def _uses(value: object) -> dict[str, int]:
    """Units by resource. A name that is listed twice takes two."""
    if not isinstance(value, list | dict):
        raise ValueError(f"must be a list of resource names, or an object of name and units, not {shown(value)}")
    if len(value) > limits.MAX_USES:
        raise ValueError(f"may name at most {limits.MAX_USES} resources")
    if isinstance(value, list):
        try:
            return Counter(map(scalars.name, value))
        except ValueError as error:
            raise ValueError(f"lists resources, each of which {error}") from None
    units = {}
    for name, count in value.items():
        try:
            units[name] = scalars.whole_number_between(scalars.zero_if_none(count), 0, limits.MAX_CAPACITY)
        except ValueError as error:
            raise ValueError(f"gives units of {quoted(name)}, which {error}") from None
    return units


def _millionths(value: object, least: float, most: float) -> int:
    """What is above 0 stays so."""
    number = scalars.number_between(value, 0, most)
    if number < least:
        raise ValueError(f"must be above 0, and at least {least:f}, not {shown(value)}")
    return max(round(number * QUANTITY_SCALE), int(number > 0))


def _consumes(value: object) -> dict[str, int]:
    """Millionths by material."""
    if not isinstance(value, dict):
        raise ValueError(f"must be an object of material and quantity, not {shown(value)}")
    if len(value) > limits.MAX_CONSUMED:
        raise ValueError(f"may name at most {limits.MAX_CONSUMED} materials")
    quantities = {}
    for name, quantity in value.items():
        try:
            quantities[name] = _millionths(scalars.zero_if_none(quantity), 0, limits.MAX_QUANTITY)
        except ValueError as error:
            raise ValueError(f"gives a quantity of {quoted(name)}, which {error}") from None
    return quantities


def _schema(*kinds: dict[str, Any], description: str | None = None) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": list(kinds)} | ({"description": description} if description else {}))


def _range(least: float, most: float) -> tuple[PlainValidator, WithJsonSchema]:
    check = PlainValidator(partial(scalars.number_between, least=least, most=most))
    return check, _schema({"type": "number", "minimum": least, "maximum": most}, _TEXT)


def _scaled_range(least: float, most: float) -> tuple[PlainValidator, WithJsonSchema]:
    return PlainValidator(partial(_millionths, least=least, most=most)), _range(least, most)[1]


def _whole_range(least: int, most: int) -> tuple[PlainValidator, WithJsonSchema]:
    check = PlainValidator(partial(scalars.whole_number_between, least=least, most=most))
    return check, _schema({"type": "integer", "minimum": least, "maximum": most}, _TEXT)


_TEXT = {"type": "string"}
_NULL = {"type": "null"}
_NUMBER = {"type": "number"}
_DURATION = {"anyOf": [{"type": "number", "minimum": 0}, _TEXT]}
_NAME = {"type": "string", "maxLength": limits.MAX_NAME_LENGTH}

Name = Annotated[str, PlainValidator(scalars.name), _schema(_NAME | {"minLength": 1}, {"type": "integer"})]
Family = Annotated[str | None, PlainValidator(_family), _schema(_NAME, {"type": "integer"})]
Title = Annotated[str, PlainValidator(_title), _schema(_TEXT | {"maxLength": limits.MAX_TITLE_LENGTH}, _NUMBER)]
Flag = Annotated[bool, PlainValidator(scalars.flag), _schema({"type": "boolean"}, _TEXT)]
Weekday = Annotated[int, PlainValidator(scalars.weekday), WithJsonSchema(_TEXT | {"examples": list(scalars.DAYS)})]
TimeOfDay = Annotated[int, PlainValidator(scalars.time_of_day), WithJsonSchema(_TEXT | {"examples": ["08:00"]})]
Unit = Annotated[TimeUnit, BeforeValidator(_lower_case)]
AlgorithmName = Annotated[Algorithm, BeforeValidator(_lower_case)]
ObjectiveName = Annotated[Objective, BeforeValidator(_lower_case)]
StepNumber = Annotated[int, *_whole_range(0, limits.MAX_STEPS - 1)]
Capacity = Annotated[int, *_whole_range(1, limits.MAX_CAPACITY)]
Uses = Annotated[
    dict[str, int],
    PlainValidator(_uses),
    _schema(
        {"type": "array", "items": {"anyOf": [_NAME, {"type": "integer"}]}, "maxItems": limits.MAX_USES},
        {"type": "object", "additionalProperties": {"anyOf": [{"type": "integer", "minimum": 0}, _TEXT, _NULL]}},
    ),
]
Lots = Annotated[int, *_whole_range(1, limits.MAX_LOTS)]
BatchNumber = Annotated[int, *_whole_range(0, limits.MAX_OPERATIONS)]
Size = Annotated[int, *_scaled_range(1 / QUANTITY_SCALE, limits.MAX_SIZE)]
Quantity = Annotated[int, *_scaled_range(0, limits.MAX_QUANTITY)]
Consumes = Annotated[
    dict[str, int],
    PlainValidator(_consumes),
    WithJsonSchema(
        {"type": "object", "additionalProperties": {"anyOf": [{"type": "number", "minimum": 0}, _TEXT, _NULL]}}
    ),
]
TimeLimit = Annotated[float, *_range(0, limits.MAX_TIME_LIMIT_SECONDS)]
Fraction = Annotated[float, *_range(0, 1)]
StartWork = Annotated[Literal["early", "just_in_time"], BeforeValidator(_lower_case)]
Speed = Annotated[float, *_range(limits.MIN_SPEED, limits.MAX_SPEED)]
Weight = Annotated[float, PlainValidator(_weight), _range(0, limits.MAX_WEIGHT)[1]]
Seed = Annotated[
    int,
    PlainValidator(partial(scalars.whole_number_between, least=-_INT64, most=_INT64 - 1)),
    _schema({"type": "integer", "format": "int64"}, _TEXT),
]
Metadata = dict[str, Any]

# These depend on `time_unit`, `start` and `timezone`, so the clock reads them once the shape is known to be right.
Duration = Annotated[Any, WithJsonSchema(_DURATION)]
OptionalDuration = Annotated[Any, BeforeValidator(_blank_as_none), _schema(_DURATION, _NULL)]
Moment = Annotated[Any, _schema(_NUMBER, _TEXT)]
OptionalMoment = Annotated[Any, BeforeValidator(_blank_as_none), _schema(_NUMBER, _TEXT, _NULL)]
OptionalText = Annotated[Any, BeforeValidator(_blank_as_none), _schema(_TEXT, _NULL)]
_BY_NAME = {"type": "object", "additionalProperties": {"anyOf": [_DURATION, _NULL]}}
ProcessingTime = Annotated[Any, _schema(_DURATION, _BY_NAME, _NULL)]
StepTime = Annotated[Any, _schema(_DURATION, _BY_NAME)]
SetupMatrix = Annotated[dict[str, Any], WithJsonSchema({"type": "object", "additionalProperties": _BY_NAME})]
