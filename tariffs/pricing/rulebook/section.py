"""What the sections of a rulebook are made of."""

from typing import Annotated

from pydantic import Field

from core.files.schema import Name, Schema

Days = Annotated[int, Field(ge=0, le=3660)]
Count = Annotated[int, Field(ge=1, le=10_000)]
Months = Annotated[int, Field(ge=0, le=1200)]


class Section(Schema):
    clause: Name | None = None
    """Where the tariff says so. Bills quote it."""
