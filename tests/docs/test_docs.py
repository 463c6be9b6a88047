"""Runs the commands and snippets of the README and of docs/, straight from their pages."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from doc_blocks import BLOCKS, ROOT, Block, blocks_in
from doc_exceptions import CHANGED, ELSEWHERE, RUN_HERE
from doc_inputs import ROAD, make_inputs
from doc_snippets import build_snippets

LANGUAGES = ("sh", "python", "cpp", "yaml")
TO_RUN = [block for block in BLOCKS if block.language != "text" and not block.is_excerpt()]
COMMANDS = [each for block in TO_RUN if block.language == "sh" for each in block.commands()]


def shell_script(blocks: list[Block]) -> str:
    """It stops at a command whose status is not 0, or the one after "exits" in its comment."""
    script = "set -o pipefail\n"
    for block in blocks:
        for command in block.commands():
            if any(re.search(pattern, command) for pattern in ELSEWHERE):
                continue
            assert re.match(RUN_HERE, command), f"{block}: add to doc_exceptions.py: {command}"
            for pattern, change in CHANGED.items():
                command = re.sub(pattern, change, command)
            status = re.search(r"#.*exits (\d)", command)
            failure = shlex.quote(f"{block}: {command}")
            script += f"{command}\n[ $? = {status[1] if status else 0} ] || "
            script += f"{{ echo Failed: {failure} >&2; exit 1; }}\n"
    return script


def python_script(blocks: list[Block]) -> str:
    """Its lines are numbered as the page's are."""
    script = ""
    for block in blocks:
        script += "\n" * (block.line - script.count("\n")) + block.text
    return script


def yaml_command(block: Block, folder: Path) -> tuple[list[str], tuple[int, ...]]:
    """A scenario, or a part of one, is driven; anything else is taken for settings."""
    keys = yaml.safe_load(block.text).keys()
    if not keys & {"road", "actors", "faults", "start", "goal", "settings"}:
        (folder / "sample.yaml").write_text(block.text)
        return ["wayfield", "config", "--config", "sample.yaml"], (0,)
    given = keys | {"road"} if "areas" in keys else keys
    rest = [line for line in ROAD.splitlines() if line.partition(":")[0] not in given]
    (folder / "sample.yaml").write_text(block.text + "\n".join(rest))
    return ["wayfield", "drive", "sample.yaml"], (0, 1) if rest else (0,)


@pytest.fixture
def run(build, tmp_path):
    """Runs a command in a folder that stands in for the checkout."""
    (tmp_path / "build").symlink_to(build)
    for name in ("scripts", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    path = os.pathsep.join([str(build), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "CHECKOUT": str(ROOT), "MAKEFLAGS": ""}
    environment["WAYFIELD_PYTHON"] = sys.executable

    def status_of(command):
        return subprocess.run(command, cwd=tmp_path, env=environment, check=False).returncode

    return status_of


@pytest.fixture(scope="module")
def snippets(build, tmp_path_factory):
    blocks = [block for block in TO_RUN if block.language == "cpp"]
    return build_snippets(blocks, build, tmp_path_factory.mktemp("snippets"))


@pytest.mark.parametrize("page", sorted({block.page for block in TO_RUN}))
def test_a_page_works_as_written(page, run, tmp_path, request):
    blocks = [block for block in TO_RUN if block.page == page]
    unknown = [str(block) for block in blocks if block.language not in LANGUAGES]
    assert not unknown, f"fence these as one of {LANGUAGES} or text, or quote an example"
    shell, python, cpp, samples = (
        [block for block in blocks if block.language == language] for language in LANGUAGES
    )
    make_inputs("".join(block.text for block in blocks), tmp_path)
    assert run(["bash", "-c", shell_script(shell)]) == 0
    if python:
        assert run([sys.executable, "-c", python_script(python)]) == 0
    for block in cpp:
        assert run([request.getfixturevalue("snippets"), str(block)]) == 0, block
    for block in samples:
        command, allowed = yaml_command(block, tmp_path)
        assert run(command) in allowed, block


def test_each_exception_is_in_use_and_its_check_exists():
    unused = [p for p in CHANGED | ELSEWHERE if not any(re.search(p, each) for each in COMMANDS)]
    assert not unused
    for file, text in ELSEWHERE.values():
        assert text in (ROOT / file).read_text(), file


def test_a_wrong_block_does_not_pass(run):
    page = "a\n\n```\nbare\n```\n\n    indented\n\n"
    page += "```sh\nwayfield drive | cat\nwayfield config\n```\n\n```sh\nopen\n"
    blocks = sorted(blocks_in("a.md", page), key=lambda block: block.line)
    assert {each.line: each.language for each in blocks} == {3: "", 7: "", 9: "sh", 14: ""}
    assert run(["bash", "-c", shell_script([blocks[2]])]) == 1
    with pytest.raises(AssertionError, match="add to"):
        shell_script([Block("a.md", 1, "sh", "frobnicate\n")])
    assert not Block("a.md", 1, "cmake", "find_package(wayfeld REQUIRED)\n").is_excerpt()
