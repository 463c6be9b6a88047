"""Perception, localization and the solver, each on its own."""

import numpy as np
import pytest

import wayfield as wf

MOUNTING = wf.transform(z=1.8)
BOXES = [(12, 3, 4, 2), (-9, 8, 3, 6), (5, -10, 9, 2), (-14, -7, 2, 2), (20, -4, 2, 7)]


@pytest.fixture(scope="module")
def yard():
    """Flat ground, and the walls of some boxes."""
    random = np.random.default_rng(0)
    radii, angles = random.uniform(3, 30, 20_000), random.uniform(0, 2 * np.pi, 20_000)
    parts = [np.c_[radii * np.cos(angles), radii * np.sin(angles), 0 * radii]]
    for x, y, length, width in BOXES:
        sides = random.uniform(-1, 1, (2500, 2))
        sides /= np.abs(sides).max(axis=1, keepdims=True)
        parts.append(np.c_[(x, y) + sides * (length / 2, width / 2), random.uniform(0, 1.8, 2500)])
    return np.concatenate(parts)


def seen_from(pose, points):
    return ((points - pose[:3, 3]) @ pose[:3, :3]).astype(np.float32)


def test_perception_places_points_by_their_times(yard):
    times = np.linspace(-0.1, 0, len(yard))
    still = seen_from(MOUNTING, yard)
    swept = wf.Cloud(still - np.outer(times, (20, 0, 0)), MOUNTING, times=times)
    percepts = [
        wf.Perception().update(0, [cloud], wf.State(speed=20))
        for cloud in (wf.Cloud(still, MOUNTING), swept)
    ]
    places = [sorted(each.outline()[:, 0].min() for each in p.objects) for p in percepts]
    assert places[1] == pytest.approx(places[0], abs=0.11)
    with pytest.raises(wf.InputError, match="times: expected seconds from the observation"):
        wf.Cloud(still, times=times + 1.7e9)


def labels_of(points):
    return wf.Perception().update(0, [wf.Cloud(points, MOUNTING)]).labels


def test_transform_turns_as_ros_does():
    quarter = np.pi / 2
    assert wf.transform(1, 2, 3, yaw=quarter) @ (1, 0, 0, 1) == pytest.approx((1, 3, 3, 1))
    assert wf.transform(pitch=quarter) @ (1, 0, 0, 0) == pytest.approx((0, 0, -1, 0))
    assert wf.transform(roll=quarter, pitch=quarter) @ (0, 1, 0, 0) == pytest.approx((1, 0, 0, 0))


def test_perception_finds_the_boxes_in_the_world_frame(yard):
    mounting = wf.transform(0.5, 0, 1.8, 0.1, -0.2, 1.0)
    cloud = wf.Cloud(seen_from(mounting, yard), mounting)
    percept = wf.Perception().update(0, [cloud], wf.State(100, 50, np.pi))
    assert np.mean(percept.labels[(yard[:, 2] > 0.4)] == wf.Label.OBSTACLE) > 0.98
    assert np.mean(percept.labels[:20_000] == wf.Label.DRIVABLE) > 0.9
    corners = np.concatenate([found.outline() for found in percept.objects])
    for x, y, length, width in BOXES:
        for corner in np.add((100 - x, 50 - y), wf.box(length, width)):
            assert np.hypot(*(corners - corner).T).min() < 0.4


@pytest.mark.parametrize(
    ("offset", "stride"), [(0, 12), (0, 16), (4, 16), (0, 22), (1, 13), (8, 48)]
)
def test_points_are_read_in_place_at_any_stride(yard, offset, stride):
    points = seen_from(MOUNTING, yard)
    layout = {"names": list("xyz"), "formats": ["f4"] * 3, "itemsize": stride}
    records = np.zeros(
        len(points), np.dtype(layout | {"offsets": [offset, offset + 4, offset + 8]})
    )
    records["x"], records["y"], records["z"] = points.T
    cloud = wf.Cloud(records, MOUNTING)
    assert np.array_equal(wf.Perception().update(0, [cloud]).labels, labels_of(points))
    records["x"] = np.nan
    assert (wf.Perception().update(0, [cloud]).labels == wf.Label.INVALID).all()


def test_other_layouts_are_converted(yard):
    points = seen_from(MOUNTING, yard)
    expected = labels_of(points)
    for same in (
        points.astype(float),
        points.astype(">f4"),
        np.asfortranarray(points),
        points[::-1].copy()[::-1],
        np.frombuffer(points.tobytes(), np.float32).reshape(-1, 3),
        np.rec.fromarrays(points.T[::-1], names="z,y,x"),
    ):
        assert np.array_equal(labels_of(same), expected)


@pytest.mark.parametrize("far", [(0, 0, 0), (500_000, 5_400_000, 300)])
def test_a_scan_is_found_in_a_map_even_at_utm_sizes(yard, far):
    truth = wf.transform(0.3, -0.2, 0, yaw=0.03)
    clouds = [wf.Cloud(seen_from(truth @ MOUNTING, yard), MOUNTING)]
    shift = wf.transform(*far)
    localizer = wf.Localizer(yard + far, shift)
    for fix in (localizer.align(clouds, shift), localizer.update(0, clouds)):
        assert fix.converged, fix.reason
        assert fix.pose == pytest.approx(shift @ truth, abs=0.02, rel=0)
    assert not localizer.align([], shift).converged


def test_odometry_follows_the_scans(yard):
    odometry = wf.ScanOdometry()
    for step in range(4):
        scan = seen_from(wf.transform(0.2 * step) @ MOUNTING, yard)
        fix = odometry.update(step / 10, [wf.Cloud(scan, MOUNTING)])
    assert fix.pose[:3, 3] == pytest.approx((0.6, 0, 0), abs=0.03)
    assert fix.velocity == pytest.approx((2, 0, 0), abs=0.3)


def test_a_cloud_file_keeps_large_coordinates(tmp_path):
    header = "ply\nformat ascii 1.0\nelement vertex 2\n"
    header += "".join(f"property double {axis}\n" for axis in "xyz") + "end_header\n"
    (tmp_path / "map.ply").write_text(header + "500000.01 5400000.02 3\n500001 5400001 4\n")
    assert wf.read_cloud(tmp_path / "map.ply")[0] == pytest.approx(
        (500000.01, 5400000.02, 3), abs=1e-4, rel=0
    )


@pytest.mark.parametrize(("nx", "nu"), [(1, 1), (3, 2), (5, 1), (8, 2)])
def test_the_solver_agrees_with_the_dense_equations(nx, nu):
    random, steps, size = np.random.default_rng(nx), 5, nx + nu
    dynamics, offset = 0.4 * random.normal(size=(steps, nx, size)), random.normal(size=(steps, nx))
    root, gradient = random.normal(size=(size, size)), random.normal(size=(steps + 1, size))
    hessian, start = root @ root.T + np.eye(size), random.normal(size=nx)
    solution = wf.solve_qp(steps, start, dynamics, hessian, gradient, offset=offset)

    unit = np.eye((steps + 1) * size).reshape(steps + 1, size, -1)
    chain = [unit[k + 1, :nx] - dynamics[k] @ unit[k] for k in range(steps)]
    rows = np.concatenate([unit[0, :nx], *chain, unit[-1, nx:]])
    system = np.block([[np.kron(np.eye(steps + 1), hessian), rows.T], [rows, 0 * rows @ rows.T]])
    z = np.linalg.solve(system, np.r_[-gradient.ravel(), start, offset.ravel(), np.zeros(nu)])
    z = z[: gradient.size].reshape(steps + 1, size)
    assert solution.status == "solved"
    assert solution.states == pytest.approx(z[:, :nx], abs=1e-5)
    assert solution.inputs == pytest.approx(z[:-1, nx:], abs=1e-5)


@pytest.mark.parametrize(
    ("constraints", "best"),
    [
        ({"upper": [np.inf, 1]}, 1),
        ({"rows": [[0, 2]], "limits": 3}, 1.5),
        ({"rows": [[0, 1]], "limits": 1, "penalties": (1, 2)}, 5 / 3),
        ({"rows": [[0, 1]], "limits": np.inf}, 4),
    ],
)
def test_the_solver_keeps_bounds_and_rows(constraints, best):
    """The cost is u^2 / 2 - 4 u."""
    solution = wf.solve_qp(1, [0], [[1, 1]], np.diag([0, 1]), [0, -4], **constraints)
    assert solution.inputs[0, 0] == pytest.approx(best, abs=1e-4)


def test_the_solver_says_what_it_cannot_do():
    bounds = {"lower": [5, -1], "upper": [9, 1]}
    assert wf.solve_qp(2, [0], [[1, 1]], np.eye(2), **bounds).status == "infeasible"
    for dynamics, hessian, message in [
        ([[1, np.nan]], np.eye(2), "dynamics: it holds a NaN"),
        ([[1, 1]], -np.eye(2), "semidefinite"),
        ([[1, 1]], np.eye(3), "hessian: the shape"),
        ([[1, 1, 1, 1]], np.eye(4), "2 inputs"),
    ]:
        with pytest.raises(wf.InputError, match=message):
            wf.solve_qp(2, [0], dynamics, hessian)
