"""The code on a bill, which proves in the portal that the account is the customer's."""

import re
import secrets

# Without the letters and digits that are mistaken for each other.
LETTERS = "ABCDEFGHJKMNPQRSTVWXYZ23456789"
LENGTH = 10


def new_code() -> str:
    number = secrets.randbelow(len(LETTERS) ** LENGTH)
    return "".join(LETTERS[number // len(LETTERS) ** place % len(LETTERS)] for place in range(LENGTH))


def as_printed(code: str) -> str:
    return f"{code[:5]}-{code[5:]}"


def is_the_code(typed: str, code: str) -> bool:
    return secrets.compare_digest(re.sub(r"[^A-Z0-9]", "", typed.upper()), code)
