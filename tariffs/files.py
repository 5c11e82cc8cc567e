"""Rates and rulebooks as files."""

from functools import cache
from pathlib import Path

from core.files.documents import read_document
from core.refusals import Refusal
from core.wording import listed, suggestion
from tariffs.pricing.rates import Rate
from tariffs.pricing.rulebook import Rulebook

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).with_name("rulebooks").glob("*.yaml"))}


class UnknownRulebook(Refusal):
    pass


def read_rate(path: Path) -> Rate:
    return read_document(path).read_as(Rate)


@cache
def built_in_rulebook(name: str) -> Rulebook:
    return read_document(BUILT_IN[name]).read_as(Rulebook)


def read_rulebook(name_or_path: str, relative_to: Path = Path()) -> Rulebook:
    if name_or_path in BUILT_IN:
        return built_in_rulebook(name_or_path)
    path = relative_to / name_or_path
    if not path.suffix and "/" not in name_or_path and not path.is_file():
        raise UnknownRulebook(
            f"There is no rulebook {name_or_path!r}{suggestion(name_or_path, BUILT_IN)}. "
            f"Give the path of a file, or one of {listed(BUILT_IN)}."
        )
    return read_document(path).read_as(Rulebook)
