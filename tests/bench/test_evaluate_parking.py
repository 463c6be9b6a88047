"""Wayfield's own traces, before the judge."""

import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parents[2] / "bench"))
from evaluate_parking import drive_case, drive_scene


@pytest.mark.parametrize("seed", range(5, 15))
def test_a_generated_scene_is_solved(wayfield, tmp_path, seed):
    trial = drive_scene(wayfield, tmp_path, [], seed)
    assert trial.solved, trial


def test_a_kerb_slot_in_tpcap_format_is_solved_far_from_zero(wayfield, tmp_path):
    def box(left, low, right, high):
        return [(left, low), (right, low), (right, high), (left, high)]

    def numbers(*points):
        return [number for x, y in points for number in (6e9 + x, y - 4e9)]

    corners = numbers(*box(-7, -1, -1.9, 1), *box(4.7, -1, 10, 1), *box(-7, -2, 10, -1.3))
    case = [*numbers((-6, 3)), 6.3, *numbers((0, 0)), 0, 3, 4, 4, 4, *corners]
    (tmp_path / "slot.csv").write_text(",".join(map(str, case)))
    trial = drive_case(wayfield, tmp_path, [], tmp_path / "slot.csv")
    assert trial.solved, trial
    assert trial.verdict.gear_changes >= 1
