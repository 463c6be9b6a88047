"""Text and numbers as people and spreadsheets save them, by the rules of docs/files.md."""

import codecs
import re
from pathlib import Path

from wayfield.command import InputError

MOST_MEGABYTES = 1024
PLAIN_SIGNS = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-"}
    | dict.fromkeys("\ufeff\u200b\x1a", "")
)


def _number_pattern(decimal: str, groups: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}([{groups}])\d{{3}}(?:\1\d{{3}})*"
    return re.compile(rf"[-+]?(?=[{decimal}]?\d)(?:{whole})(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?")


PLAIN_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
NUMBERS = {".": _number_pattern(".", ", '"), ",": _number_pattern(",", ". '")}


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in content[:2]:
        return "utf-16-le" if content[0] else "utf-16-be"
    return "utf-8"


def read_text(path: Path) -> str:
    """With "\\n" line ends. Bytes that are not UTF-8 are taken to be of Windows-1252."""
    if path.stat().st_size > MOST_MEGABYTES << 20:
        raise InputError(f"{path}: the file is larger than {MOST_MEGABYTES} MB")
    content = path.read_bytes()
    encoding = _encoding(content)
    try:
        text = content.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeError as error:
        raise InputError(f"{path}: not a text file, or cut off inside a character") from error
    if "\0" in text:
        raise InputError(f"{path}: not a text file; save a workbook as CSV, and unpack an archive")
    if not text.isascii():
        text = re.sub(
            "[\udc80-\udcff]", lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text
        )
    return text.translate(PLAIN_SIGNS).replace("\r\n", "\n").replace("\r", "\n")


class Numbers:
    """Reads one table's numbers. "1,234" is a decimal, unless all others have a decimal point."""

    def __init__(self) -> None:
        self._certain: set[str] = set()
        self._doubtful: dict[str, str] = {}  # By mark: the first place and text.

    def read(self, text: str, place: str) -> float:
        if "." in self._certain and PLAIN_NUMBER.fullmatch(text):
            return float(text)
        marks = [mark for mark, pattern in NUMBERS.items() if pattern.fullmatch(text)]
        if not marks:
            raise InputError(f"{place}: {text[:60]!r} is not a number")
        decimal = next((mark for mark in marks if mark in text), marks[0])
        if decimal in text and len(marks) == 1:
            self._certain.add(decimal)
        elif decimal in text:
            self._doubtful.setdefault(decimal, f"{place}: {text!r}")
        return float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))

    def check(self) -> None:
        """Call it after the last number."""
        for mark, where in self._doubtful.items():
            if self._certain and mark not in self._certain:
                raise InputError(
                    f"{where} has a mark that may part decimals or thousands; "
                    "save the table without thousands separators"
                )
