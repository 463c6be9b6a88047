"""Builds the manual's C++ snippets into one program, against the installed library."""

import re
import subprocess
from pathlib import Path

from doc_blocks import ROOT, Block

PROJECT = """cmake_minimum_required(VERSION 3.22)
project(snippets CXX)
find_package(wayfield REQUIRED)
add_executable(snippets snippets.cpp)
target_link_libraries(snippets PRIVATE wayfield::tools)
"""


def snippets_source(blocks: list[Block]) -> str:
    headers = sorted(path.relative_to(ROOT / "include") for path in ROOT.glob("include/**/*.hpp"))
    text = "".join(f'#include "{header}"\n' for header in [*headers, "surroundings.hpp"])
    include = re.compile(r"^#include.*", re.MULTILINE)
    text += "".join(f"{line}\n" for block in blocks for line in include.findall(block.text))
    for i, block in enumerate(blocks):
        text += f"struct Snippet{i} : Surroundings {{ void run() {{\n"
        text += f'#line {block.line + 1} "{block.page}"\n{include.sub("", block.text)}}} }};\n'
    calls = (f'if (name == "{block}") Snippet{i}().run(); else\n' for i, block in enumerate(blocks))
    start = "int main(int, char** words) { const std::string name = words[1];\n"
    return text + start + "".join(calls) + "return 1; }\n"


def build_snippets(blocks: list[Block], build: Path, folder: Path) -> Path:
    """The program runs the block whose place is its argument."""
    (folder / "CMakeLists.txt").write_text(PROJECT)
    (folder / "snippets.cpp").write_text(snippets_source(blocks))
    (folder / "surroundings.hpp").symlink_to(Path(__file__).with_name("surroundings.hpp"))
    for arguments in (
        ["--install", build, "--prefix", folder / "prefix"],
        ["-S", folder, "-B", folder / "build", f"-DCMAKE_PREFIX_PATH={folder / 'prefix'}"],
        ["--build", folder / "build"],
    ):
        subprocess.run(["cmake", *arguments], check=True)
    return folder / "build/snippets"
