"""Tables as the docs hold them."""

from collections.abc import Iterable, Sequence


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [" | ".join(str(cell).replace("|", "\\|") for cell in row) for row in rows]
    print(f"\n### {title}\n")
    if not lines:
        print("None.")
        return
    for line in (" | ".join(columns), " | ".join("---" for _ in columns), *lines):
        print(f"| {line} |")
