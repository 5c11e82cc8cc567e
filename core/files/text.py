"""The one place where bytes become text."""

import codecs
import re
from pathlib import Path
from typing import BinaryIO, TextIO

from core.refusals import BadFile

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
BLOCK_BYTES = 1 << 20
# What accented letters from a Mac or DOS code page, and other scripts, turn into when they are read as Windows-1252.
GARBLED_WORD = re.compile(r"[A-Za-z][‚ƒ„†‡ˆ‰‹˜›¡¢£¤¥][A-Za-z ,;]|[a-z][ŠŒŽŸ]|Ã[©¡³±«¼º]|[¡-ÿ]{4}")  # noqa: RUF001


def open_text(path: Path, encoding: str | None = None) -> TextIO:
    """Opens UTF-8, UTF-16, UTF-32 or Windows-1252, whichever the whole file is, unless told the encoding."""
    try:
        with path.open("rb") as stream:
            found = _encoding_of(stream, str(path), encoding)
        return path.open(encoding=found, newline="")
    except OSError as error:
        raise BadFile(str(path), [f"cannot be read: {error.strerror}"]) from error


def _encoding_of(stream: BinaryIO, source: str, stated: str | None) -> str:
    head = stream.read(4096)
    if head.startswith(WORKBOOK_MARKS):
        raise BadFile(source, ["is not text, and not a workbook that can be read here. Save it as CSV or xlsx."])
    candidates = [stated] if stated else _candidates(head)
    for encoding in candidates:
        stream.seek(0)
        try:
            if _decodes(stream, encoding, guessed=not stated and encoding == "cp1252"):
                return encoding
        except (LookupError, TypeError, AssertionError):  # Some codecs are not for text.
            raise BadFile(source, [f"there is no encoding called {stated}"]) from None
    wanted = stated or "UTF-8, UTF-16 or Windows-1252"
    raise BadFile(source, [f"is not text in {wanted}. Save it as UTF-8, or name its --encoding."])


def _candidates(head: bytes) -> list[str]:
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return [encoding]
    if head.count(0) > len(head) // 4:
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    return ["utf-8-sig"] if head.startswith(codecs.BOM_UTF8) else ["utf-8", "cp1252"]


def _decodes(stream: BinaryIO, encoding: str, *, guessed: bool) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while block := stream.read(BLOCK_BYTES):
            text = decoder.decode(block)
            if "\0" in text or (guessed and GARBLED_WORD.search(text)):
                return False
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True
