"""A net meter has a second register, for energy received. It is kept as a meter of its own, named after the first."""

SUFFIX = "/received"


def received_register(meter: str) -> str:
    return meter + SUFFIX


def counts_received(meter: str) -> bool:
    return meter.endswith(SUFFIX)
