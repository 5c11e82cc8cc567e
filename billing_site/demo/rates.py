"""Sample Falls' prices, which are made up."""

from datetime import date
from pathlib import Path

from core.files.documents import parse_yaml
from core.periods import add_months
from tariffs.pricing.rates import Rate


def demo_rates(today: date) -> list[Rate]:
    """Each file's prices rose five months ago, whatever the day is."""
    rise = str(add_months(today, -5, day=1))
    files = sorted(Path(__file__).with_name("rates").glob("*.yaml"))
    return [parse_yaml(file.read_text().replace("RISE", rise), file.name).read_as(Rate) for file in files]
