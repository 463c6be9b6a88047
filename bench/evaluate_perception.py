"""Scores `wayfield perceive` on labelled scans, beside Patchwork++ and linefit."""

import subprocess
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from lidar_data import (
    BEYOND_STEP,
    DRIVABLE,
    KITTI_HEIGHT,
    OBSTACLE,
    Frame,
    make_linefit,
    make_patchwork,
    perceive,
    read_scan,
)
from markdown_table import print_table
from timing import Array, parse_arguments

ROAD = [40, 60]
SIDEWALK = 48
KITTI_GROUND = [40, 44, 48, 49, 60, 72]
KITTI_IGNORED = [0, 1, 70]
KITTI_OBSTACLES = [*range(10, 33), *range(252, 260)]
RELLIS_GROUND = [1, 3, 10, 23, 31, 33]  # Dirt, grass, asphalt, concrete, puddle, mud.
RELLIS_OBSTACLES = [4, 5, 8, 9, 12, 15, 17, 18, 27]  # All that is solid; not bushes or rubble.
FLAKE, AIRBORNE = 110, 4
SNOW_SOLIDS = [*KITTI_OBSTACLES, 50, 80]  # Also buildings and poles.
HALF_WIDTH = 0.9  # m, of the car that recorded KITTI.


@dataclass
class Classes:
    ground: list[int]
    ignored: list[int]
    obstacles: list[int]

    def count(self, scan: Array, classes: Array, is_ground: Array) -> Counter[str]:
        ground = np.isin(classes, self.ground)
        other = ~ground & ~np.isin(classes, self.ignored)
        obstacle = np.isin(classes, self.obstacles) & (np.hypot(scan[:, 0], scan[:, 1]) < 40)
        return Counter(
            right=int(np.sum(ground & is_ground)),
            wrong=int(np.sum(ground & ~is_ground) + np.sum(other & is_ground)),
            obstacles=int(np.sum(obstacle)),
            kept=int(np.sum(obstacle & ~is_ground)),
        )


KITTI = Classes(KITTI_GROUND, KITTI_IGNORED, KITTI_OBSTACLES)


def is_ground_in(frame: Frame) -> Array:
    return np.isin(frame.labels, [DRIVABLE, BEYOND_STEP])


def f1_and_recall(n: Counter[str]) -> tuple[float, float]:
    return 200 * n["right"] / (2 * n["right"] + n["wrong"]), 100 * n["kept"] / max(
        n["obstacles"], 1
    )


class GroundScore:
    """Counts pooled over scans."""

    def __init__(self, classes: Classes) -> None:
        self.classes = classes
        self.counts: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, scan: Array, classes: Array, frame: Frame, patchwork: Any, lines: Any) -> None:
        patchwork.estimateGround(scan)
        called = {
            "Wayfield": is_ground_in(frame),
            "Patchwork++": np.isin(np.arange(len(scan)), patchwork.getGroundIndices()),
            "linefit": lines.run(scan[:, :3]) == 1,
        }
        for method, is_ground in called.items():
            self.counts[method] += self.classes.count(scan, classes, is_ground)

    def print(self, title: str) -> None:
        rows = [
            (method, *(f"{figure:.2f}" for figure in f1_and_recall(counts)))
            for method, counts in self.counts.items()
        ]
        print_table(title, ["Method", "Ground F1", "Obstacle recall"], rows)


def read_classes(path: Path) -> Array:
    return np.fromfile(path, np.uint32) & 0xFFFF


def transform_of(numbers: Array) -> Array:
    return np.vstack([numbers.reshape(3, 4), [0, 0, 0, 1]])


def calibration(path: Path, key: str) -> Array:
    line = next(line for line in path.read_text().splitlines() if line.startswith(key))
    return np.array(line.split()[1:], float)


def within(hull: dict[str, Any], points: Array, margin: float) -> Array:
    """Which points are inside the hull, with each of its edges moved out by `margin`."""
    corners = np.array(hull["corners"])
    low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    inside: Array = np.all((points[:, :2] >= low) & (points[:, :2] <= high), axis=1)
    for start, edge in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
        offset = points[inside, :2] - start
        inside[inside] = edge[0] * offset[:, 1] - edge[1] * offset[:, 0] >= -margin * np.hypot(
            *edge
        )
    return inside


def driven_path(lidar_poses: Array, index: int) -> Array:
    """The next 30 m that the car drove, in the frame's own coordinates, a point each 0.1 m."""
    places = (np.linalg.inv(lidar_poses[index]) @ lidar_poses[index:])[:, :2, 3]
    driven = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(places, axis=0).T))])
    stations = np.arange(0, min(30, driven[-1]) + 0.05, 0.1)
    return np.column_stack([np.interp(stations, driven, axis) for axis in places.T])


def phantoms(frame: Frame, scan: Array, classes: Array, path: Array) -> list[Array]:
    found = []
    for hull in frame.summary["hulls"]:
        if not within(hull, path, HALF_WIDTH).any():
            continue
        own = within(hull, scan, 0.15 if hull["kerb"] else 0.002)
        if not hull["kerb"] and np.any(own & (frame.labels == OBSTACLE)):
            own &= frame.labels == OBSTACLE
        if not own.any() or np.isin(classes[own], ROAD).mean() > 0.5:
            found.append(np.mean(hull["corners"], axis=0).round(1))
    return found


def evaluate_semantickitti(data: Path, build: Path) -> None:
    score = GroundScore(KITTI)
    totals: Counter[str] = Counter()
    drift = []
    for scene in sorted(path.parent for path in data.glob("*/velodyne")):
        files = sorted(scene.glob("velodyne/*.bin"))
        indices = [int(file.stem) for file in files]
        period = 0.1 * (indices[1] - indices[0]) if len(files) > 1 else 0.1
        flags = f"--sensor-height={KITTI_HEIGHT}", f"--set=period={min(period, 1):.1f}"
        frames = perceive(build, files, *flags)
        camera_from_lidar = transform_of(calibration(scene / "calib.txt", "Tr"))
        poses = np.array([transform_of(row) for row in np.loadtxt(scene / "poses.txt")])
        poses = poses @ camera_from_lidar
        peers = make_patchwork(KITTI_HEIGHT), make_linefit(KITTI_HEIGHT)
        for file, index, frame in zip(files, indices, frames, strict=True):
            scan, classes = read_scan(file), read_classes(scene / "labels" / f"{file.stem}.label")
            score.add(scan, classes, frame, *peers)
            places = phantoms(frame, scan, classes, driven_path(poses, index))
            if places:
                print(f"phantom in {scene.name}/{file.name} at", *places)
            road, sidewalk = frame.labels[np.isin(classes, ROAD)], frame.labels[classes == SIDEWALK]
            totals.update(frames=1, phantom=int(bool(places)), road=len(road), walk=len(sidewalk))
            totals.update(drivable=np.sum(road == DRIVABLE), beyond=np.sum(sidewalk == BEYOND_STEP))
        true = (np.linalg.inv(poses[indices[0]]) @ poses[indices[-1]])[:2, 3]
        found = frames[-1].summary["vehicle"]
        drift.append(np.hypot(found["x"] - true[0], found["y"] - true[1]))
    score.print(f"Ground removal on SemanticKITTI, {totals['frames']} scans")
    rows = [
        ("Frames with a phantom on the driven path", f"{totals['phantom']} of {totals['frames']}"),
        ("Road points labelled drivable", f"{100 * totals['drivable'] / totals['road']:.1f}%"),
        (
            "Sidewalk points labelled beyond a kerb",
            f"{100 * totals['beyond'] / totals['walk']:.1f}%",
        ),
        ("Worst error of the estimated pose, last scan of a scene", f"{max(drift):.2f} m"),
    ]
    print_table("The drivable area on SemanticKITTI", ["Measure", "Result"], rows)


def scene_score(scene: Path, build: Path, flags: list[str]) -> Counter[str]:
    counts: Counter[str] = Counter()
    files = sorted(scene.glob("velodyne/*.bin"))
    flags = [*flags, f"--sensor-height={KITTI_HEIGHT}", "--set=period=0.3"]
    for file, frame in zip(files, perceive(build, files, *flags), strict=True):
        classes = read_classes(scene / "labels" / f"{file.stem}.label")
        counts += KITTI.count(read_scan(file), classes, is_ground_in(frame))
    return counts


def evaluate_left_out(data: Path, build: Path) -> None:
    """Scores each scene with the settings whose F1 and recall sum highest on the other scenes."""
    scenes = sorted(path.parent for path in data.glob("*/velodyne"))
    grid = [
        [f"--set=perception.min_height={height}", f"--set=perception.min_step={step}"]
        for height in (0.08, 0.1, 0.12, 0.15, 0.2)
        for step in (0.05, 0.07, 0.1)
    ]
    table = [{scene: scene_score(scene, build, flags) for scene in scenes} for flags in grid]
    rows: list[tuple[str, ...]] = []
    pooled: Counter[str] = Counter()
    for scene in scenes:
        others = [sum((n for s, n in row.items() if s != scene), Counter[str]()) for row in table]
        best = int(np.argmax([sum(f1_and_recall(counts)) for counts in others]))
        pooled += table[best][scene]
        chosen = ", ".join(flag.split(".", 1)[1] for flag in grid[best])
        rows.append((scene.name, chosen, f"{f1_and_recall(table[best][scene])[0]:.2f}", ""))
    rows.append(("All", "", *(f"{figure:.2f}" for figure in f1_and_recall(pooled))))
    columns = ["Scene left out", "Settings chosen", "Ground F1", "Obstacle recall"]
    print_table("Ground removal, leaving one scene out", columns, rows)


def evaluate_snow(data: Path, build: Path) -> None:
    files = sorted(data.glob("velodyne/*.bin"))
    frames = perceive(build, files)
    labels = np.concatenate([frame.labels for frame in frames])
    classes = np.concatenate([read_classes(data / "labels" / f"{f.stem}.label") for f in files])
    solid = np.isin(classes, SNOW_SOLIDS)
    braking = max(-frame.summary["command"]["accel"] for frame in frames)
    rows = [
        ("Flakes labelled as obstacles", f"{100 * np.mean(labels[classes == FLAKE] == 1):.2f}%"),
        ("Solid points not labelled airborne", f"{100 * np.mean(labels[solid] != AIRBORNE):.2f}%"),
        ("Hardest braking", f"{braking:.1f} m/s²"),
    ]
    print_table(f"Falling snow on WADS, {len(files)} scans", ["Measure", "Result"], rows)


def evaluate_rellis(data: Path, build: Path) -> None:
    score = GroundScore(Classes(RELLIS_GROUND, [0], RELLIS_OBSTACLES))
    for file in sorted(data.glob("*.bin")):
        (frame,) = perceive(build, [file])
        height = frame.summary["sensor_height_m"]
        classes = read_classes(file.with_suffix(".label"))
        score.add(read_scan(file), classes, frame, make_patchwork(height), make_linefit(height))
    score.print("Ground removal on RELLIS-3D, at the height that Wayfield found")


def in_box(camera_points: Array, words: list[str]) -> Array:
    """The points in a KITTI box, without the ground at its bottom."""
    height, width, length, x, y, z, yaw = map(float, words[10:17])
    offset = camera_points[:, :3] - [x, y, z]
    along = np.cos(yaw) * offset[:, 0] - np.sin(yaw) * offset[:, 2]
    across = np.sin(yaw) * offset[:, 0] + np.cos(yaw) * offset[:, 2]
    upright = (-offset[:, 1] > 0.2) & (-offset[:, 1] < height)
    inside: Array = upright & (np.abs(along) < length / 2) & (np.abs(across) < width / 2)
    return inside


def evaluate_drive(data: Path, build: Path) -> None:
    files = sorted(data.glob("scans/*.pcd"))
    frames = perceive(build, files, f"--sensor-height={KITTI_HEIGHT}")
    rectified = calibration(data / "calib.txt", "R0_rect").reshape(3, 3)
    to_camera = rectified @ calibration(data / "calib.txt", "Tr_velo_to_cam").reshape(3, 4)
    boxes = [line.split() for line in (data / "boxes.txt").read_text().splitlines()]
    totals: Counter[str] = Counter()
    last_ids: dict[str, int] = {}
    for file, frame in zip(files, frames, strict=True):
        scan = read_scan(file)
        camera_points = scan[:, :3] @ to_camera[:, :3].T + to_camera[:, 3]
        hulls = [hull for hull in frame.summary["hulls"] if not hull["kerb"]]
        for words in boxes:
            if int(words[0]) != int(file.stem) or words[2] == "DontCare":
                continue
            points = scan[in_box(camera_points, words)]
            held = {hull["id"]: np.zeros(len(points), bool) for hull in hulls}
            for hull in hulls:
                held[hull["id"]] |= within(hull, points, 0.002)
            covered = len(points) > 0 and np.any(list(held.values()), axis=0).mean() >= 0.5
            totals.update(boxes=1, covered=int(covered))
            if covered:
                identity = max(held, key=lambda key: held[key].sum())
                totals.update(switches=int(last_ids.get(words[1], identity) != identity))
                last_ids[words[1]] = identity
    rows = [
        ("Boxes with half their points in hulls", f"{totals['covered']} of {totals['boxes']}"),
        ("Identity switches", f"{totals['switches']} among {len(last_ids)} objects"),
    ]
    print_table("Hulls and tracks on the KITTI drive", ["Measure", "Result"], rows)


def evaluate_simulated_traffic(build: Path) -> None:
    program = build / "bench" / "tracking_bench"
    output = subprocess.run([program], capture_output=True, text=True, check=True).stdout
    columns = ["Cars", "Samples", "Velocity error, m/s RMS", "Acceleration, m/s²"]
    columns += ["Turn rate, rad/s", "In the 95% ellipse", "Switches", "Parked seen to move"]
    rows = [line.split(" | ") for line in output.splitlines()]
    print_table("Tracking in simulated traffic, within 50 m, after one second", columns, rows)


def read_every_cloud(data: Path, build: Path) -> None:
    rows: list[tuple[object, ...]] = []
    for file in sorted(data.rglob("*")):
        if file.suffix not in (".bin", ".pcd", ".ply"):
            continue
        name = f"{file.parent.name}/{file.name[-31:]}"
        try:
            found = perceive(build, [file])[0].summary
        except ValueError as error:
            rows.append((name, "", "", "", str(error).split(f"{file}: ")[-1]))
            continue
        height = "" if found["problem"] else f"{found['sensor_height_m']:.2f}"
        rows.append((name, found["points"], found["obstacles"], height, found["problem"] or ""))
    print_table("Cloud files", ["File", "Points", "Obstacles", "Height, m", "Message"], rows)


def main() -> None:
    arguments = parse_arguments(__doc__)
    evaluate_semantickitti(arguments.data / "semantickitti", arguments.build)
    evaluate_left_out(arguments.data / "semantickitti", arguments.build)
    evaluate_snow(arguments.data / "snow", arguments.build)
    evaluate_rellis(arguments.data / "clouds" / "rellis", arguments.build)
    evaluate_drive(arguments.data / "kitti-drive", arguments.build)
    evaluate_simulated_traffic(arguments.build)
    read_every_cloud(arguments.data / "clouds", arguments.build)


if __name__ == "__main__":
    main()
