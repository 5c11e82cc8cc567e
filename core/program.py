"""How this Meterbook is run, for messages that name a command."""

from pathlib import Path


def is_a_checkout() -> bool:
    return (Path(__file__).parents[1] / "manage.py").exists()


def program() -> str:
    return "./run" if is_a_checkout() else "meterbook"
