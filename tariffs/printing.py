"""Priced lines as plain text, for the terminal."""

import textwrap
from collections.abc import Iterable, Iterator
from decimal import Decimal

from core.money import dollars
from tariffs.pricing.lines import Line

AMOUNT_WIDTH = 14
TEXT_WIDTH = 100


def sum_line(label: str, amount: Decimal) -> str:
    return f"{dollars(amount):>{AMOUNT_WIDTH}}  {label}"


def priced_lines(lines: Iterable[Line]) -> Iterator[str]:
    for line in lines:
        first, *rest = textwrap.wrap(line.why, TEXT_WIDTH, break_on_hyphens=False)
        yield sum_line(first, line.amount)
        yield from (" " * (AMOUNT_WIDTH + 4) + text for text in rest)
