#!/usr/bin/env python3
"""Runs clang-tidy on all C++. Usage: tidy.py BUILD [FOLDER...], such as `tidy.py build road cli`.

It takes the clang-tidy that is installed beside this Python. Debian 12's is seven times as slow,
since it runs every check over the library headers too. Parsing those still takes most of the time,
so the sources of one folder are linted as one unit, and their file-local names must differ.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CLANG_TIDY = Path(sys.executable).with_name("clang-tidy")
OWN_FILES = f"^{re.escape(str(ROOT))}/(bench|cli|examples|include|python|src|tests)/"


def unit_of(source: Path, text: str) -> str:
    """Programs, and sources that Highway includes again, stand alone."""
    parts = source.relative_to(ROOT).parts
    if (parts[0] in ("bench", "examples") and parts[1] != "bridge") or "foreach_target" in text:
        return "-".join(parts)
    return parts[0] if parts[0] == "cli" else f"{parts[0]}-{parts[1]}"


def sources_in(file: Path) -> list[Path]:
    """The file itself, or those that it includes if it belongs to a unity build."""
    if "Unity" not in file.parts:
        return [file.resolve()]
    return [Path(name).resolve() for name in re.findall(r'#include "(.*)"', file.read_text())]


def preprocessor_flags(command: str) -> list[str]:
    words = shlex.split(command)
    flags = [word for word in words if word.startswith(("-I", "-D", "-std="))]
    for index, word in enumerate(words):
        if word == "-isystem":
            flags += words[index : index + 2]
    return flags


def lint(build: Path, name: str, sources: list[Path], flags: list[str]) -> str:
    """The findings, or an empty string."""
    unit = sources[0]
    if len(sources) > 1:
        unit = build / "tidy" / f"{name}.cpp"
        unit.parent.mkdir(exist_ok=True)
        unit.write_text("".join(f'#include "{source}"\n' for source in sources))
    command = [str(CLANG_TIDY), "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
    command += [f"--header-filter={OWN_FILES}", str(unit), "--", *flags]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    return result.stdout + result.stderr if result.returncode != 0 else ""


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    wanted = set(sys.argv[2:])
    units: dict[str, list[Path]] = defaultdict(list)
    flags: dict[str, list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for source in sources_in(Path(entry["file"])):
            if not re.match(OWN_FILES, str(source)):
                continue
            if not wanted or wanted & set(source.relative_to(ROOT).parts):
                name = unit_of(source, source.read_text())
                units[name].append(source)
                flags[name] = preprocessor_flags(entry["command"])

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        findings = list(pool.map(lambda name: lint(build, name, units[name], flags[name]), units))
    print("".join(findings), end="")
    failed = sum(1 for text in findings if text)
    print(f"clang-tidy: {sum(map(len, units.values()))} sources, {failed} units with findings")
    return 1 if failed or not units else 0


if __name__ == "__main__":
    sys.exit(main())
