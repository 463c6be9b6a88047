#!/usr/bin/env python3
"""Checks that each folder includes only the folders before it, and the libraries allowed to it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

CORE = [
    "base",
    "geometry",
    "solver",
    "learning",
    "vehicle",
    "road",
    "mapping",
    "perception",
    "localization",
    "prediction",
    "rules",
    "scene",
    "mpc",
    "planners",
    "safety",
    "control",
    "pilot",
]
LAYERS = [*CORE, "sim", "io", "report"]
CORE_LIBRARIES = {"Eigen", "boost", "fmt", "hwy"}
INCLUDE = re.compile(r'\s*#\s*include\s+([<"])([^>"]+)')


def fault_of(layer: str, public: bool, header: str) -> str | None:
    """Why a file in `layer` may not include `header`, or None if it may."""
    parts = header.removeprefix("wayfield/").split("/")
    if parts[0] in LAYERS:
        if LAYERS.index(parts[0]) > LAYERS.index(layer):
            return f"{layer} comes before {parts[0]}"
        if layer == "sim" and parts[0] == "safety":
            return "the simulator's verdict shares no code with the supervisor"
        if public and not header.startswith("wayfield/"):
            return "a public header needs an internal one"
        return None
    is_standard = len(parts) == 1 and "." not in header
    if is_standard:
        return None
    if public:
        return "public headers use only the standard library"
    if layer in CORE and parts[0] not in CORE_LIBRARIES:
        return f"the core uses only {', '.join(sorted(CORE_LIBRARIES))}"
    return None


def faults(root: Path) -> Iterator[str]:
    for top, public in ((root / "include/wayfield", True), (root / "src", False)):
        for path in sorted(top.rglob("*.[ch]pp")):
            layer = path.relative_to(top).parts[0]
            if layer not in LAYERS:
                yield f"{path.relative_to(root)}: {layer} is not a known layer"
                continue
            for number, line in enumerate(path.read_text().splitlines(), start=1):
                include = INCLUDE.match(line)
                if include and (fault := fault_of(layer, public, include[2])):
                    yield f"{path.relative_to(root)}:{number}: {include[2]}: {fault}"


def main() -> int:
    found = list(faults(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1]))
    print("\n".join(found) or "layers: in order")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
