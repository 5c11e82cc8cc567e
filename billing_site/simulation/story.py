"""The story file. docs/stories.md describes it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from billing_site.simulation.stage import Step
from billing_site.simulation.steps import STEPS
from core.files.documents import Document, read_document
from core.files.schema import Name, Schema
from core.refusals import BadFile
from core.wording import listed, suggestion
from tariffs.files import read_rate, read_rulebook
from tariffs.pricing.rates import Rate
from tariffs.pricing.rulebook import Rulebook


class _StoryFile(Schema):
    title: str = ""
    rulebook: Name
    rates: tuple[Annotated[str, Field(pattern=r"^[^\x00]+$")], ...]
    steps: tuple[dict[str, Any], ...]


@dataclass(frozen=True)
class Story:
    title: str
    rulebook: Rulebook
    rates: list[Rate]
    steps: list[Document]
    """Each is checked in its turn, so that a story can show that a bad one is refused."""


def read_story(path: Path) -> Story:
    document = read_document(path)
    file = document.read_as(_StoryFile)
    steps = [
        Document(
            f"step {index + 1}",
            {name: value for name, value in step.items() if value is not None},
            {place[2:]: line for place, line in document.lines.items() if place[:2] == ("steps", index)},
        )
        for index, step in enumerate(file.steps)
    ]
    rates = [read_rate(path.parent / rate) for rate in file.rates]
    return Story(file.title or path.name, read_rulebook(file.rulebook, path.parent), rates, steps)


def read_step(document: Document) -> Step:
    verb = str(document.content.get("do", ""))
    if verb not in STEPS:
        raise BadFile(document.source, [f"do is {verb!r}{suggestion(verb, STEPS)}; it can be {listed(STEPS)}"])
    return document.read_as(STEPS[verb])
