"""How to read a file, where it does not speak for itself."""

import re
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from core.files.schema import Name, Schema, misfit

FIXED_PLACE = re.compile(r"(\d{1,4})-(\d{1,4})(?:/(\d))?", re.ASCII)
NUMBERED_PLACE = re.compile(r"#([1-9]\d{0,2})", re.ASCII)


class Stretch(NamedTuple):
    """Some characters of a fixed-width line."""

    characters: slice
    implied_places: int


class Layout(Schema):
    columns: dict[str, Name] = {}
    """By our name: its heading; or `#3`, in a file without headings; or `8-17` of a fixed width, `8-17/2` in cents."""
    day_first: bool | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: Name | None = None
    sheet: Name | None = None
    skip_lines: Annotated[int, Field(ge=0, le=1000)] = 0
    lines_starting: Name | None = None
    """In a fixed-width file, only these lines are rows."""
    exact_numbers: bool = False
    """No account or meter number has lost its leading zeros."""

    @model_validator(mode="after")
    def _one_kind_of_place(self) -> Self:
        for placed in (self.stretches, self.positions):
            if placed and len(placed) < len(self.columns):
                raise misfit("give every column by its heading, by its number or by its characters", "columns")
        for name, stretch in self.stretches.items():
            if not 0 <= stretch.characters.start < stretch.characters.stop:
                raise misfit("characters count from 1, and the first comes first", "columns", name)
        return self

    @property
    def stretches(self) -> dict[str, Stretch]:
        found = {name: FIXED_PLACE.fullmatch(place) for name, place in self.columns.items()}
        return {name: Stretch(slice(int(at[1]) - 1, int(at[2])), int(at[3] or 0)) for name, at in found.items() if at}

    @property
    def positions(self) -> dict[str, int]:
        found = {name: NUMBERED_PLACE.fullmatch(place) for name, place in self.columns.items()}
        return {name: int(at[1]) - 1 for name, at in found.items() if at}
