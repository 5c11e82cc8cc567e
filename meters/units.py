"""The units that meters count in."""

from fractions import Fraction

from core.files.rows import simplified

# Each in kWh, therms or cubic inches. A gallon is 231 cubic inches, and an inch 2.54 cm.
_LITER = Fraction(1000) / Fraction("2.54") ** 3
SIZES: dict[str, tuple[str, Fraction | int]] = {
    **{"wh": ("power", Fraction(1, 1000)), "kwh": ("power", 1), "mwh": ("power", 1000)},
    **{"therm": ("heat", 1), "dth": ("heat", 10)},
    **{"gal": ("volume", 231), "kgal": ("volume", 231_000)},
    **{"cf": ("volume", 1728), "ccf": ("volume", 172_800), "mcf": ("volume", 1_728_000)},
    **{"liter": ("volume", _LITER), "m3": ("volume", 1000 * _LITER)},
}
SAME_UNITS = {
    **{"gallon": "gal", "kilogallon": "kgal", "hcf": "ccf", "cubicfeet": "cf", "litre": "liter"},
    **dict.fromkeys(("cubicmeter", "kiloliter", "kilolitre"), "m3"),
}


def plain_unit(unit: str) -> str:
    word = simplified(unit).removesuffix("s")
    return SAME_UNITS.get(word, word)


def conversion(given: str, wanted: str) -> Fraction | None:
    """What to multiply by. None if they measure different things."""
    one, other = (SIZES.get(plain_unit(unit), (plain_unit(unit), 1)) for unit in (given, wanted))
    return Fraction(one[1]) / other[1] if one[0] == other[0] else None
