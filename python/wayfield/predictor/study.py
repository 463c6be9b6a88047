"""Splits the tracks, trains on one part and scores on the other."""

import gc
import json
import os
import time
from argparse import Namespace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wayfield.command import InputError
from wayfield.predictor import network, scores
from wayfield.predictor.examples import Examples
from wayfield.predictor.track_files import read_recordings
from wayfield.predictor.tracks import Tracks

SUMMARY_VERSION = 1
SUMMARY_SIGNATURE = b'{\n  "format_version": 1,\n  "sites": {'
FEWEST_MOMENTS = 100

Groups = dict[str, NDArray[np.bool_]]  # Named sets of rows.


def score_only(arguments: Namespace) -> None:
    _check_replaceable(arguments.out / "summary.json", SUMMARY_SIGNATURE)
    weights = network.load(arguments.score)
    tracks = _read(arguments)
    _report(arguments, weights, tracks, _sites(tracks, arguments.hold_out or tracks.sites))


def _check_replaceable(path: Path, signature: bytes) -> None:
    """Only what this command wrote is replaced. Its files begin by saying so."""
    if not os.path.lexists(path):
        return
    if path.is_file() and not path.is_symlink():
        with path.open("rb") as file:
            if signature in file.read(1 << 16):
                return
    raise InputError(
        f"{path}: cannot write: a file that no earlier run wrote is in the way; "
        "move it, or give another --out"
    )


def train_and_score(arguments: Namespace) -> None:
    from wayfield.predictor import training  # Needs JAX, which scoring does not.

    _check_replaceable(arguments.out / "weights.safetensors", network.FORMAT["format"].encode())
    _check_replaceable(arguments.out / "summary.json", SUMMARY_SIGNATURE)
    arguments.out.mkdir(parents=True, exist_ok=True)
    tracks = _read(arguments)
    held = _sites(tracks, arguments.hold_out) if arguments.hold_out else _a_fifth(tracks)
    favoured = _sites(tracks, arguments.favour or [], "--favour")
    rows = tracks.rows_with(1, 5)
    rows = rows[~np.any(list(held.values()), axis=0)[rows]]
    if len(rows) < FEWEST_MOMENTS:
        raise InputError(
            f"{len(rows)} moments are left to train on, and {FEWEST_MOMENTS} are needed"
        )
    print(f"training on {len(rows)} moments; held out: {', '.join(held)}", flush=True)

    start = time.monotonic()

    def report(step: int, loss: float) -> None:
        left = (time.monotonic() - start) * (arguments.steps / step - 1.0)
        print(f"[{step}/{arguments.steps}] loss {loss:.3f} m, {left:.0f} s left", flush=True)

    weights = training.first_weights(arguments.layers[:-1], arguments.layers[-1], arguments.seed)
    examples = Examples.of(tracks, rows, arguments.seed, [tracks.sites.index(s) for s in favoured])
    weights = training.train(weights, examples, arguments.steps, report)
    trained_on = [tracks.sites[site] for site in np.unique(tracks.site[rows])]
    notes = {
        "sites": ",".join(trained_on),
        "held_out": ",".join(held),
        "favoured": ",".join(favoured),
        "steps": str(arguments.steps),
        "seed": str(arguments.seed),
    }
    network.save(arguments.out / "weights.safetensors", weights, notes)
    _report(arguments, weights, tracks, held)
    print(f"\n  weights  {arguments.out / 'weights.safetensors'}")


def _read(arguments: Namespace) -> Tracks:
    print(f"reading {', '.join(map(str, arguments.inputs))}", flush=True)
    gc.disable()  # The readers make millions of objects, and no cycles.
    tracks = Tracks.of(read_recordings(arguments.inputs, arguments.columns))
    gc.enable()
    speed = abs(tracks.velocities(tracks.rows_with(1, 0), 1))
    print(f"{len(np.unique(tracks.first))} tracks; median speed {np.median(speed):.1f} m/s")
    print(f"sites: {', '.join(tracks.sites)}")
    if np.quantile(speed, 0.9) > 100.0 or np.quantile(speed, 0.99) < 0.1:
        raise InputError(
            "the tracks are over 100 m/s or hardly move; give their units with --columns"
        )
    return tracks


def _sites(tracks: Tracks, names: str | list[str], flag: str = "--hold-out") -> Groups:
    known = {site.lower(): index for index, site in enumerate(tracks.sites)}
    groups = {}
    for name in names.split(",") if isinstance(names, str) else names:
        index = known.get(name.strip().lower())
        if index is None:
            raise InputError(f"{flag}: no site '{name}' among {', '.join(tracks.sites)}")
        groups[tracks.sites[index]] = tracks.site == index
    return groups


def _a_fifth(tracks: Tracks) -> Groups:
    """Whole sites if there are several, since one site's tracks are alike and may repeat."""
    if len(tracks.sites) == 1:
        return {"the last fifth of the tracks": tracks.first >= 0.8 * len(tracks.first)}
    by_size = np.argsort(np.bincount(tracks.site), kind="stable")
    chosen = by_size[(len(by_size) - 1) // 2 % 5 :: 5]
    return _sites(tracks, [tracks.sites[index] for index in chosen])


def _report(arguments: Namespace, weights: network.Weights, tracks: Tracks, groups: Groups) -> None:
    if len(groups) > 1:
        groups = groups | {"together": np.any(list(groups.values()), axis=0)}
    results = {
        name: scores.score(weights, tracks, np.flatnonzero(rows)) for name, rows in groups.items()
    }
    lines: list[tuple[str, ...]] = [("Site", *scores.COLUMNS)]
    lines += [(name, *each.cells()) for name, found in results.items() for each in found]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    print(
        "\nError over 3 s, at moments with 2 s of past"
        + ("" if len(lines) > 1 else ": there are none")
    )
    for line in lines if len(lines) > 1 else []:
        print(
            "  "
            + "  ".join(
                cell.ljust(width) for cell, width in zip(line, widths, strict=True)
            ).rstrip()
        )
    summary = {name: [each._asdict() for each in found] for name, found in results.items()}
    arguments.out.mkdir(parents=True, exist_ok=True)
    text = json.dumps({"format_version": SUMMARY_VERSION, "sites": summary}, indent=2)
    network.write_whole(arguments.out / "summary.json", (text + "\n").encode())
