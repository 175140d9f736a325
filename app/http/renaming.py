"""The body that renames a schedule."""

from pydantic import BaseModel, ConfigDict

from dueline.request import read_json
from dueline.request.schema.fields import Title
from dueline.request.schema.shape import read_shape


class RenameBody(BaseModel):
    """A schedule's new name, or null for none."""

    model_config = ConfigDict(extra="forbid")

    name: Title | None


def read_name(body: bytes) -> str | None:
    return read_shape(RenameBody, read_json(body))[0].name
