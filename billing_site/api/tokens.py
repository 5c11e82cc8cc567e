"""Making tokens, and knowing them again."""

import hashlib
import secrets
from collections.abc import Sequence
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from accounts.models import User
from accounts.roles import Right
from billing_site.models import ApiToken
from core.clock import today
from core.refusals import FieldRefusal

Scope = ApiToken.Scope
RIGHT_FOR: dict[str, Right] = {
    Scope.READ: Right.SEE_ACCOUNTS,
    Scope.READINGS: Right.READ_METERS,
    Scope.PAYMENTS: Right.TAKE_PAYMENTS,
    Scope.BILLING: Right.BILL,
    Scope.BOOKS: Right.SEE_THE_BOOKS,
    Scope.RATES: Right.SET_UP,
}


def scopes_open_to(user: User) -> list[str]:
    """A customer may only read, and then sees only their own accounts."""
    return [scope for scope, right in RIGHT_FOR.items() if user.may(right)] if user.role else [Scope.READ]


def make_token(user: User, name: str, scopes: Sequence[str]) -> str:
    """Returns it, for the only time."""
    if not scopes or set(scopes) - set(scopes_open_to(user)):
        raise FieldRefusal(
            "scopes", f"Choose among the scopes that are open to {user}: {', '.join(scopes_open_to(user))}."
        )
    token = f"mb_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(user=user, name=name[:100], digest=_digest(token), scopes=list(scopes))
    return token


def _digest(token: str) -> str:
    """A fast hash does: the token is 256 random bits, not a password."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        kind, _, text = request.headers.get("Authorization", "").partition(" ")
        if kind.lower() != "bearer":
            return None
        usable = ApiToken.objects.filter(revoked_on=None, user__is_active=True).select_related("user")
        if (token := usable.filter(digest=_digest(text.strip())).first()) is None:
            raise AuthenticationFailed("This token is not known, or has been revoked.")
        if token.used_on != today():
            ApiToken.objects.filter(id=token.id).update(used_on=today())
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
