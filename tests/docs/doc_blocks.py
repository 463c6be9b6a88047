"""Finds the fenced blocks of the manual."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^ *(```+|~~~+)(.*)\n((?:.*\n)*?) *\1$", re.MULTILINE)


@dataclass(frozen=True)
class Block:
    page: str
    line: int
    language: str
    text: str

    def __str__(self) -> str:
        return f"{self.page}:{self.line}"

    def commands(self) -> Iterator[str]:
        """Of a shell block, each on one line, with its comment."""
        joined = re.sub(r" *(?:\\|(?<=&&)|(?<=\|))\n *", " ", self.text)
        return (line for line in joined.splitlines() if line.strip() and not line.startswith("#"))

    def is_excerpt(self) -> bool:
        """Whether its lines stand, in a row, in an example that other tests build and run."""
        files = (file for name in ("examples", "ros") for file in (ROOT / name).rglob("*"))
        return self.language not in ("sh", "text") and any(
            _bare(self.text) in _bare(file.read_text(errors="replace"))
            for file in files
            if file.is_file() and file.suffix != ".md"
        )


def _bare(text: str) -> str:
    return "".join(f"\n{line.strip()}" for line in text.splitlines() if line.strip()) + "\n"


def blocks_in(page: str, text: str) -> list[Block]:
    """What is code but in no whole fence comes back without a language."""
    found = [
        Block(page, text.count("\n", 0, m.start()) + 1, m[2].strip(), textwrap.dedent(m[3]))
        for m in FENCE.finditer(text)
    ]
    prose = FENCE.sub(lambda m: "." + ".".join("\n" * m[0].count("\n")) + ".", text)
    strays = re.finditer(r"^ *```.*|(?<=\n\n)(?: {4}|\t) *\S.*", prose, re.MULTILINE)
    return found + [Block(page, prose.count("\n", 0, m.start()) + 1, "", m[0]) for m in strays]


BLOCKS = [block for page in PAGES for block in blocks_in(page, (ROOT / page).read_text())]
