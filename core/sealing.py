"""Encrypts what must not be readable in the database or its backups. The key derives from the secret key."""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac

from core.refusals import Refusal


class CannotUnseal(Refusal):
    pass


def seal(text: str) -> str:
    return _cipher().encrypt(text.encode()).decode()


def unseal(sealed: str) -> str:
    try:
        return _cipher().decrypt(sealed).decode()
    except InvalidToken:
        raise CannotUnseal("Bank numbers were stored under another secret key. Put that key back.") from None


def can_unseal(sealed: str) -> bool:
    try:
        unseal(sealed)
    except CannotUnseal:
        return False
    return True


def _cipher() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("meterbook sealing", "key", algorithm="sha256").digest()))
