"""A version's charges as form fields, and back."""

from calendar import month_abbr
from collections.abc import Sequence
from typing import Any

from django import forms
from pydantic import ValidationError

from billing_site.web.forms import NumberField
from billing_site.web.pages import Data, Fields
from core.files.schema import first_problem
from core.refusals import FieldRefusal
from tariffs.pricing.rates import ALL_YEAR, Version

TYPES = [
    ("fixed", "Fixed amount"),
    ("usage", "Price for use"),
    ("demand", "Price for demand, a kW"),
    ("minimum", "Minimum bill"),
    ("percent", "Percentage, such as a tax"),
]
FIGURE_OF = {"fixed": "amount", "minimum": "amount", "demand": "price", "percent": "percent"}
SPARE_STEPS = 4


def charge_fields(position: int, charge: dict[str, Any]) -> Fields:
    """`charge` is as in a rate file, and empty for a new one."""
    blocks = [(block.get("up_to"), block["price"]) for block in charge.get("blocks", ())]
    steps = blocks or list(charge.get("by_meter_size", {}).items())
    months = [] if tuple(charge.get("months", ALL_YEAR)) == ALL_YEAR else charge["months"]
    fields: Fields = {
        "name": forms.CharField(label="Name", max_length=200, required=False, initial=charge.get("name")),
        "type": forms.ChoiceField(label="Kind", choices=TYPES, initial=charge.get("type"), required=False),
        "figure": NumberField(
            label="Amount, price or percent",
            signed=True,
            required=False,
            initial=charge.get(FIGURE_OF.get(charge.get("type", ""), "")),
        ),
        "per": forms.ChoiceField(
            label="Counted by the",
            choices=[("month", "Month"), ("day", "Day")],
            initial=charge.get("per"),
            required=False,
        ),
        "of": forms.CharField(
            label="Of",
            required=False,
            initial="; ".join(charge.get("of", ())),
            help_text="Names of charges, with semicolons between. Empty: all.",
        ),
        "months": forms.MultipleChoiceField(
            label="Only in these months",
            choices=[(month, month_abbr[month]) for month in ALL_YEAR],
            initial=months,
            required=False,
            widget=forms.CheckboxSelectMultiple({"class": "inline"}),
        ),
    }
    for step, (limit, amount) in enumerate([*steps, *[(None, None)] * SPARE_STEPS], 1):
        fields[f"limit{step}"] = NumberField(label=f"Limit or size {step}", required=False, initial=limit)
        fields[f"price{step}"] = NumberField(label=f"Price {step}", signed=True, required=False, initial=amount)
    return {f"charge{position}_{name}": each for name, each in fields.items()}


def version_from(data: Data, earlier: Sequence[dict[str, Any]]) -> Version:
    """A charge whose name is left empty is dropped."""
    charges = {}
    for position, base in enumerate(earlier):
        prefix = f"charge{position}_"
        typed = {name.removeprefix(prefix): value for name, value in data.items() if name.startswith(prefix)}
        if typed["name"]:
            charges[position] = _charge(typed, base, prefix)
        elif not base and (typed["figure"] is not None or typed["price1"] is not None):
            raise FieldRefusal(f"{prefix}name", "Give this charge a name.")
    if not charges:
        raise FieldRefusal("charge0_name", "A rate needs at least one charge.")
    try:
        return Version.model_validate({"effective": data["effective"], "charges": list(charges.values())})
    except ValidationError as error:
        place, cause = first_problem(error)
        position = list(charges)[int(place[1])]
        what = f"{str(place[-1]).replace('_', ' ')} " if isinstance(place[-1], str) and len(place) > 3 else ""
        raise FieldRefusal(f"charge{position}_name", f"{charges[position]['name']}: {what}{cause}.") from None


def _charge(typed: Data, base: dict[str, Any], prefix: str) -> dict[str, Any]:
    kind = typed["type"] or "fixed"
    pairs = [(typed[name], typed[name.replace("limit", "price")]) for name in typed if name.startswith("limit")]
    steps = [(limit, price) for limit, price in pairs if limit is not None or price is not None]
    charge: dict[str, Any] = {"name": typed["name"], "type": kind, "months": typed["months"] or ALL_YEAR}
    if kind in ("fixed", "usage"):
        charge["per"] = typed["per"] or "month"
    if kind == "percent":
        charge |= {
            "of": [name.strip() for name in typed["of"].split(";") if name.strip()] or None,
            "tax": base.get("tax"),
        }
    if kind == "usage":
        if not steps or any(price is None for _, price in steps):
            raise FieldRefusal(f"{prefix}price1", f"{typed['name']}: each block needs a price.")
        return charge | {"blocks": [{"up_to": limit, "price": price} for limit, price in steps]}
    if kind in ("fixed", "minimum") and steps:
        if len({size for size, _ in steps}) < len(steps) or any(None in step for step in steps):
            raise FieldRefusal(f"{prefix}limit1", f"{typed['name']}: give each meter size once, with its amount.")
        return charge | {"by_meter_size": dict(steps), "amount": typed["figure"]}
    if typed["figure"] is None:
        raise FieldRefusal(f"{prefix}figure", f"{typed['name']}: give the {FIGURE_OF[kind]}.")
    return charge | {FIGURE_OF[kind]: typed["figure"]}
