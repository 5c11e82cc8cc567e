from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.money import BadAmount, dollars, figure, round_to_cent, round_to_step, whole_cents


def test_an_exact_half_cent_rounds_away_from_zero():
    assert round_to_cent(Fraction("12.15") / 30) == Decimal("0.41")
    assert round_to_cent(Fraction("-12.15") / 30) == Decimal("-0.41")


@given(st.decimals(-(10**9), 10**9, places=5))
def test_rounding_agrees_with_the_decimal_module(amount):
    assert round_to_cent(amount) == amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def test_there_is_no_negative_zero():
    assert str(round_to_cent(Decimal("-0.001"))) == "0.00"


def test_rounding_to_a_step():
    assert round_to_step(Decimal(220), Decimal(40)) == 240


@pytest.mark.parametrize(("amount", "shown"), [("1234.5", "$1,234.50"), ("0.10432", "$0.10432"), ("-3", "-$3.00")])
def test_dollars(amount, shown):
    assert dollars(Decimal(amount)) == shown


def test_a_figure_says_when_it_is_rounded():
    assert [figure(Fraction(1300, 3)), figure(Fraction(2469, 2)), figure(1000)] == [
        "about 433.3333",
        "1,234.5",
        "1,000",
    ]


@pytest.mark.parametrize("amount", ["0.005", "NaN", "Infinity", "1e12"])
def test_an_amount_that_cannot_be_posted_is_refused(amount):
    with pytest.raises(BadAmount):
        whole_cents(Decimal(amount))


def test_a_float_is_not_money():
    with pytest.raises(TypeError):
        whole_cents(1.5)
