"""Reads tracks from tables and from CommonRoad files."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from wayfield.command import InputError
from wayfield.predictor.saved_text import Numbers, read_text
from wayfield.predictor.tracks import Recording

# By role: the name that --columns documents, then others that files use.
SPELLINGS = {
    "id": ("id", "trackid", "track", "vehicleid", "objectid", "agentid"),
    "t": ("t", "time", "timestamp", "stamp"),
    "x": ("x", "posx", "positionx", "xcenter"),
    "y": ("y", "posy", "positiony", "ycenter"),
    "scene": ("scene", "scenario", "sceneid", "scenarioid", "recordingid", "caseid", "sequence"),
    "site": ("site", "location"),
    "type": ("type", "class", "agenttype", "objecttype", "category"),
}
NEEDED = ("id", "t", "x", "y")
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
UNITS = {
    "t": {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9},
    "x": LENGTHS,
    "y": LENGTHS,
}
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
SUMMARIES = {"total", "totals", "grand total", "sum", "summe", "average", "mean"}
LARGEST = (1e13, 1e8, 1e8)  # Of t, x and y, in s and m.

Columns = dict[str, tuple[int, float]]  # By role: the index, and the size of the unit.


def read_recordings(inputs: Sequence[Path], columns: str = "") -> list[Recording]:
    """Of files and folders of files. `columns` is as in "t=frame:0.04,x=east:ft"."""
    recordings = []
    for given in inputs:
        inside = (
            path for path in given.rglob("*") if path.suffix.lower() in (".xml", ".csv", ".tsv")
        )
        files = sorted(inside) if given.is_dir() else [given]
        found = [
            recording
            for path in files
            for recording in (
                _read_commonroad(path)
                if path.suffix.lower() == ".xml"
                else _read_table(path, columns)
            )
        ]
        if not found:
            raise InputError(f"{given}: holds no vehicle's or cyclist's track")
        recordings += found
    return recordings


def site_of(scene: str) -> str:
    """ "USA_Lanker-1_1_T-1" and "Lanker-2_3" are both at "Lanker"."""
    match = re.fullmatch(r"(?:C-)?(?:[A-Z]{3}_)?(.+?)-\d.*", scene)
    return match[1] if match else scene


def _read_commonroad(path: Path) -> Iterator[Recording]:
    text = read_text(path).lstrip()
    if "<!ENTITY" in text:
        raise InputError(f"{path}: it declares XML entities, which are not read")
    try:
        root = ElementTree.fromstring(text)
        if root.tag != "commonRoad":
            raise InputError(f"{path}: not a CommonRoad scenario: its root is <{root.tag[:60]}>")
        step = float(root.get("timeStepSize", "0.1"))
        if not 0.005 <= step <= 1:
            raise ValueError(f"timeStepSize is {step}, outside 0.005 to 1 s")
        site = site_of(root.get("benchmarkID", path.stem))
        for obstacle in (*root.findall("dynamicObstacle"), *root.findall("obstacle")):
            states = (*obstacle.findall("initialState"), *obstacle.findall("trajectory/state"))
            fields = ("time/exact", "position/point/x", "position/point/y")
            texts = [[state.findtext(field) for field in fields] for state in states]
            exact = np.array([row for row in texts if None not in row], dtype=float)
            if not (np.abs(exact.reshape(-1, 3)) <= LARGEST).all():
                raise ValueError(f"obstacle {obstacle.get('id')!r} has a state out of range")
            if len(exact) > 1 and obstacle.findtext("type") != "pedestrian":
                yield Recording(site, str(path), step * exact[:, 0], exact[:, 1:])
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path}: {str(error)[:200]}") from error


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _chosen_columns(columns: str) -> dict[str, tuple[str, float | None]]:
    chosen: dict[str, tuple[str, float | None]] = {}
    for entry in filter(None, columns.split(",")):
        role, _, rest = (part.strip() for part in entry.partition("="))
        name, _, unit = rest.partition(":")
        if role not in SPELLINGS or not name:
            raise InputError(
                f"--columns: '{entry}' is not ROLE=NAME[:UNIT]; roles: {', '.join(SPELLINGS)}"
            )
        try:
            size = (UNITS.get(role, {}).get(unit) or float(unit)) if unit else None
        except ValueError as error:
            raise InputError(f"--columns: '{unit}' is no unit of {role}, and no number") from error
        chosen[role] = (_letters(name), size)
    return chosen


def _columns_in(header: list[str], columns: str) -> Columns:
    names = [_letters(name) for name in header]
    chosen = _chosen_columns(columns)
    found: Columns = {}
    for role, usual in SPELLINGS.items():
        name, size = chosen.get(role, ("", None))
        for spelling in [name] if name else usual:
            for unit, factor in {"": 1.0, **UNITS.get(role, {})}.items():
                if spelling + unit in names:
                    found.setdefault(role, (names.index(spelling + unit), size or factor))
    return found


def _rows(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each with the number of its last line."""
    cleaned = (line.replace("\t", " ").strip() for line in lines) if separator == " " else lines
    reader = csv.reader(cleaned, delimiter=separator, skipinitialspace=True)
    return ((reader.line_num, row) for row in reader)


def _find_header(path: Path, lines: list[str], columns: str) -> tuple[int, str, Columns]:
    """The header's line, the separator and the columns."""
    wanted = {*NEEDED, *_chosen_columns(columns)}
    fewest_missing = wanted
    for index, line in enumerate(lines[:50]):
        for separator in ",;\t| ":
            found = _columns_in(next(_rows([line], separator))[1], columns)
            if not wanted - found.keys():
                return index, separator, found
            fewest_missing = min(fewest_missing, wanted - found.keys(), key=len)
    raise InputError(
        f"{path}: no header names a column for {', '.join(sorted(fewest_missing))}; "
        "name them as in --columns id=car,t=frame:0.04,x=east,y=north"
    )


def _records(path: Path, columns: str) -> Iterator[tuple[str, dict[str, str], list[float]]]:
    """Of each row with a position: its place in the file, its cells by role, and t, x and y."""
    lines = read_text(path).split("\n")
    first, separator, found = _find_header(path, lines, columns)
    sizes = [found[role][1] for role in "txy"]
    numbers = Numbers()
    rows = _rows(lines[first:], separator)
    _, header = next(rows)
    for line, row in rows:
        cells = {role: row[i].strip() if i < len(row) else "" for role, (i, _) in found.items()}
        timed = cells["t"][:1].isdigit()
        if not timed and all(_letters(cells[role]) in UNITS[role] for role in "txy"):
            sizes = [
                UNITS[role][_letters(cells[role])] if found[role][1] == 1 else found[role][1]
                for role in "txy"
            ]
            continue
        if row == header or any(cells[role].lower() in MISSING for role in NEEDED):
            continue
        if row[0].startswith("#") or row[0].strip(" :").lower() in SUMMARIES:
            continue
        place = f"{path}:{first + line}"
        if any(row[len(header) :]):
            raise InputError(f"{place}: more fields than the header has")
        values = [
            size * numbers.read(cells[role], place) for role, size in zip("txy", sizes, strict=True)
        ]
        if not all(abs(value) <= most for value, most in zip(values, LARGEST, strict=True)):
            raise InputError(f"{place}: t, x or y is too large; give its unit with --columns")
        yield place, cells, values
    numbers.check()


def _read_table(path: Path, columns: str) -> Iterator[Recording]:
    tracks: dict[tuple[str, str, str], dict[float, list[float]]] = defaultdict(dict)
    try:
        for place, cells, (t, *position) in _records(path, columns):
            if cells.get("type", "").lower().startswith(("ped", "person")):
                continue
            scene = cells.get("scene", "")
            site = cells.get("site") or site_of(scene) or path.stem
            if tracks[site, scene, cells["id"]].setdefault(t, position) != position:
                raise InputError(
                    f"{place}: track {cells['id'][:60]} is in two places at {t:g} s; if ids "
                    "repeat from scene to scene, name that column with --columns scene=NAME"
                )
    except csv.Error as error:
        raise InputError(f"{path}: not a table: {error}") from error
    for (site, scene, _), samples in tracks.items():
        times, positions = np.array(list(samples)), np.array(list(samples.values()))
        yield Recording(site, f"{path}:{site}:{scene}", times, positions)
