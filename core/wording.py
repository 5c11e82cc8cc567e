"""Small helpers for sentences."""

from collections.abc import Iterable
from difflib import get_close_matches


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(words: Iterable[object], conjunction: str = "or") -> str:
    *others, last = [str(word) for word in words] or ["none"]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def suggestion(word: str, known: Iterable[str]) -> str:
    close = get_close_matches(word, list(known), n=1)
    return f" (did you mean {close[0]}?)" if close else ""
