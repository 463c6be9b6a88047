"""Small inputs, under the names that the manual gives to a reader's own files."""

import gzip
import re
import subprocess
from pathlib import Path

import numpy as np
from support.lasers import carmen_log
from support.open_files import write_suite
from support.streets import pose, save_scan

from wayfield.town.traffic.generated import small_town

ROAD = "road: {length: 90, lanes: 2}\nstart: {s: 5, speed: 8}\ngoal: {s: 30}\n"
HELD_OUT = (
    "Peach,Lohmar,Reutlingen,Tjunction,Guetersloh,Ibbenbueren,Carcarana,Ceuta,Toledo,Monzon,"
    "Nivelles,Putte,Pula,Foggia"
)
ALONG_STREET = [pose((1.6 * i, 0.02 * i * i, 0), 0.025 * i) for i in range(6)]


def write(path: Path, content: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content)


def wayfield(folder: Path, *arguments: str) -> None:
    subprocess.run(["build/wayfield", *arguments], cwd=folder, check=True, capture_output=True)


def scans(pattern: Path, poses=ALONG_STREET) -> None:
    pattern.parent.mkdir(exist_ok=True)
    for i, each in enumerate(poses):
        save_scan(pattern.with_stem(f"{i:06}"), each)


def nose_scan(path: Path) -> None:
    """Upside down, and 0.6 m above the ground."""
    save_scan(path, pose((2.2, 0, -1.1), 0) @ np.diag([1, -1, -1, 1]))


def commonroad(path: Path) -> None:
    def point(x, y):
        return f"<point><x>{x}</x><y>{y}</y></point>"

    write(
        path,
        f"""<commonRoad commonRoadVersion="2020a" timeStepSize="0.1"><lanelet id="1">
        <leftBound>{point(0, 2)}{point(90, 2)}</leftBound>
        <rightBound>{point(0, -2)}{point(90, -2)}</rightBound></lanelet>
        <planningProblem id="2"><initialState><position>{point(9, 0)}</position>
        <orientation><exact>0</exact></orientation><velocity><exact>8</exact></velocity>
        </initialState><goalState><time><exact>20</exact></time></goalState></planningProblem>
        </commonRoad>""",
    )


def town(path: Path) -> None:
    corners = [(49.0112 + side, lon) for side in (2e-5, -2e-5) for lon in (8.4223, 8.4231)]
    nodes = (f'<node id="{i}" lat="{lat}" lon="{lon}"/>' for i, (lat, lon) in enumerate(corners))
    write(
        path,
        f"""<osm>{"".join(nodes)}<way id="5"><nd ref="0"/><nd ref="1"/></way>
        <way id="6"><nd ref="2"/><nd ref="3"/></way><relation id="17"><tag k="type" v="lanelet"/>
        <member role="left" ref="5"/><member role="right" ref="6"/></relation></osm>""",
    )


def yard(path: Path) -> None:
    """A road that runs north from the origin, and turns east."""
    y, x = np.mgrid[20:-8:-0.5, -8:50:0.5]
    free = ((abs(x) < 4) & (y < 16)) | ((abs(y - 12) < 4) & (x > 0)) | (np.hypot(x - 3, y - 9) < 5)
    header = f"P5 {x.shape[1]} {x.shape[0]} 255\n".encode()
    path.with_suffix(".pgm").write_bytes(header + (254 * free).astype(np.uint8).tobytes())
    write(path, f"image: {path.stem}.pgm\nresolution: 0.5\norigin: [-8, -8, 0]\n")


def drive_logs(path: Path) -> None:
    """The two halves of a lap."""
    wayfield(path.parent, "drive", "rough-lap", "--planner", "frenet", "--out", ".lap")
    header, *rows = (path.parent / ".lap/trace.csv").read_text().splitlines(keepends=True)
    write(path, header + "".join(rows[: len(rows) // 2]))
    write(path.with_stem("tuesday"), header + "".join(rows[len(rows) // 2 :]))


def tracks(path: Path, sites: list[str]) -> None:
    steps = [(i, site, t) for i, site in enumerate(sites) for t in range(300)]
    write(path, "site,id,t,x,y\n" + "".join(f"{s},{i},{t / 10},{t},0\n" for i, s, t in steps))


def recording(path: Path) -> None:
    from bags import recordings  # Only now: it is slow to import.

    recordings.write(path, recordings.usual(), "loose")


def race_track(path: Path) -> None:
    angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    rows = (f"{12 * np.cos(each):.3f},{7 * np.sin(each):.3f},1.1,1.1\n" for each in angles)
    write(path, "# x_m,y_m,w_tr_right_m,w_tr_left_m\n" + "".join(rows))


def laser_recording(path: Path) -> None:
    from bags import recordings

    scans = [recordings.laser_scan(recordings.START + i / 10, np.full(200, 4)) for i in range(3)]
    recordings.write(path, scans, "loose")


def laser_log(path: Path) -> None:
    path.write_bytes(gzip.compress(carmen_log([(0, 0, 0), (0.1, 0, 0)], [1, 1.1]).encode()))


MAKERS = {
    "scan.bin": lambda path: save_scan(path, np.eye(4)),
    "roof.pcd": lambda path: save_scan(path, np.eye(4)),
    "nose.pcd": nose_scan,
    "scans/*.bin": scans,
    "scans/*.pcd": scans,
    "recorded/*.pcd": scans,
    "velodyne/*.bin": scans,
    "today/*.pcd": lambda path: scans(path, [pose((12, -3 + i, 0), np.pi / 2) for i in range(2)]),
    "my-road.yaml": lambda path: write(path, ROAD),
    "my-scenarios/": lambda path: write(path / "road.yaml", ROAD),
    "my-tests/": lambda path: write_suite(path, speeds=(18, 27)),
    "scenario.xml": commonroad,
    "scenarios/": lambda path: commonroad(path / "road.xml"),
    "track.csv": race_track,
    "recorded.csv": lambda path: write(path, "x,y\n8,12\n18,12\n30,13\n"),
    "log.txt": lambda path: write(path, "0 49 8 1 20\n3 49.0001 8 1 20\n6 49.0003 8 1 20\n"),
    "drive.mcap": recording,
    "robot.mcap": laser_recording,
    "intel.log.gz": laser_log,
    "town.osm": town,
    "city.net.xml": lambda path: write(path, small_town()),
    "map.yaml": yard,
    "checked.mcap": recording,
    "car.yaml": lambda path: write(path, "period: 0.1\n"),
    "my-car.yaml": lambda path: write(path, "vehicle: {preset: risk-paper}\n"),
    "monday.csv": drive_logs,
    "DATA/trajectories/ngsim": lambda path: tracks(path / "a.csv", ["Lanker", "US101"]),
    "DATA/commonroad/benchmark": lambda path: tracks(path / "a.csv", HELD_OUT.split(",")),
    "out/report.html": lambda path: wayfield(
        path.parents[1], "drive", "parked-car", "--out", "out"
    ),
}


def make_inputs(text: str, folder: Path) -> None:
    """Those that `text` names."""
    for name, make in MAKERS.items():
        if re.search(rf"(?<![\w/-]){re.escape(name)}", text):
            make(folder / name)
