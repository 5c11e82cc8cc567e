"""Reading and revising a rulebook. The form is made from the schema, so a new setting needs no work here."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, Literal, get_args, get_origin

from django import forms
from django.http import Http404
from django.urls import reverse
from pydantic import BaseModel, ValidationError

from accounts.roles import Right
from billing_site.staff.actions import Action
from billing_site.staff.rates.pages import RatesPage
from billing_site.web.pages import Data, Done, Fields
from core.files.schema import first_problem
from core.refusals import FieldRefusal
from tariffs.loading import all_rulebooks, store_rulebook
from tariffs.pricing.rulebook import Rulebook
from tariffs.pricing.words import CustomerClass


@dataclass(frozen=True)
class Setting:
    path: tuple[str, ...]
    kind: Any
    value: Any
    meaning: str

    @property
    def name(self) -> str:
        return "-".join(self.path)

    @property
    def label(self) -> str:
        return ", ".join(self.path[1:] or self.path).replace("_", " ").capitalize()

    @property
    def is_list(self) -> bool:
        return any(get_origin(each) is tuple for each in (self.kind, *get_args(self.kind)))

    @property
    def shown(self) -> str:
        if isinstance(self.value, bool):
            return "Yes" if self.value else "No"
        return (
            ", ".join(map(str, self.value))
            if isinstance(self.value, list)
            else str("" if self.value is None else self.value)
        )

    def field(self) -> forms.Field:
        options: Data = {"label": self.label, "help_text": self.meaning, "required": False}
        if self.kind is bool:
            return forms.BooleanField(initial=self.value, **options)
        if get_origin(self.kind) is Literal:
            choices = [(word, word.replace("_", " ").capitalize()) for word in get_args(self.kind)]
            return forms.ChoiceField(choices=choices, initial=self.value, **options)
        return forms.CharField(initial=self.shown, **options)

    def read(self, typed: Any) -> Any:
        if self.is_list and (typed or get_origin(self.kind) is tuple):
            return [item.strip() for item in typed.split(",") if item.strip()]
        return None if typed == "" else typed


def settings_of(model: type[BaseModel], values: Data, path: tuple[str, ...] = ()) -> Iterator[Setting]:
    for name, field in model.model_fields.items():
        yield from _settings(field.annotation, values.get(name), (*path, name), field.description or "")


def _settings(kind: Any, value: Any, path: tuple[str, ...], meaning: str) -> Iterator[Setting]:
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        yield from settings_of(kind, value or kind().model_dump(mode="json"), path)
    elif get_origin(kind) is dict:
        for key in CustomerClass:
            yield from _settings(get_args(kind)[1], value.get(key), (*path, key.value), meaning)
    else:
        yield Setting(path, kind, value, " ".join(meaning.split()))


class RulebookPage(RatesPage):
    template_name = "staff/rulebook.html"
    title = "Rulebook"

    @cached_property
    def rulebook(self) -> Rulebook:
        if (found := all_rulebooks().get(self.kwargs["name"])) is None:
            raise Http404
        return found

    @cached_property
    def sections(self) -> dict[str, list[Setting]]:
        sections: dict[str, list[Setting]] = {}
        for setting in settings_of(Rulebook, self.rulebook.model_dump(mode="json")):
            heading = setting.path[0].replace("_", " ").capitalize() if len(setting.path) > 1 else "Rulebook"
            sections.setdefault(heading, []).append(setting)
        return sections

    def context(self) -> dict[str, Any]:
        return {"title": f"Rulebook {self.rulebook.name}", "rulebook": self.rulebook, "sections": self.sections}


class EditRulebook(Action, RulebookPage):
    template_name = "staff/rulebook_form.html"
    needs = Right.SET_UP
    title = "Revise or copy"
    section = "rates"
    intro = "Changes apply to bills from now on. Give it another name to make a copy. Lists take commas."
    button = "Save the rulebook"

    def home(self) -> str:
        return reverse("staff:rulebook", args=[self.rulebook.name])

    @property
    def groups(self) -> dict[str, list[str]]:
        return {heading: [setting.name for setting in settings] for heading, settings in self.sections.items()}

    def fields(self) -> Fields:
        return {setting.name: setting.field() for settings in self.sections.values() for setting in settings}

    def perform(self, data: Data) -> Done:
        content: Data = {}
        for setting in (setting for settings in self.sections.values() for setting in settings):
            *parents, name = setting.path
            within = reduce(lambda section, key: section.setdefault(key, {}), parents, content)
            value = setting.read(data[setting.name])
            if value is not None or len(parents) < 2:  # A class without a value is simply not listed.
                within[name] = value
        try:
            rulebook = Rulebook.model_validate(content)
        except ValidationError as error:
            place, cause = first_problem(error)
            name = "-".join(step for step in place if isinstance(step, str))
            raise FieldRefusal(name, f"{name.replace('-', ', ').replace('_', ' ').capitalize()}: {cause}.") from None
        if rulebook.name != self.rulebook.name and rulebook.name in all_rulebooks():
            raise FieldRefusal("name", f"There is a rulebook {rulebook.name} already.")
        _, change = store_rulebook(rulebook)
        return Done(f"Rulebook {rulebook.name} is {change}.", reverse("staff:rulebook", args=[rulebook.name]))
