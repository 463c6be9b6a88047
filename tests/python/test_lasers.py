"""2D lasers: their scans as clouds, and a pilot that drives on one alone."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import wayfield as wf

MOUNTING = wf.transform(x=1.0, z=0.3)


def test_a_beam_is_a_point_or_free_space_or_a_failure():
    ranges = [2, 3, np.inf, 29.9, 40, np.nan, -np.inf, 0, -1, 0.05]
    cloud = wf.Cloud.from_scan(
        np.float32(ranges), np.pi / 2, -np.pi / 2, MOUNTING, range_max=29.9, range_min=0.1
    )
    np.testing.assert_allclose(cloud.points[:2], [[0, 2, 0], [3, 0, 0]], atol=1e-6)
    assert (cloud.points[2:5] == 0).all()
    assert np.isnan(cloud.points[5:]).all()


def test_copies_keep_the_fan_and_the_times():
    cloud = wf.Cloud.from_scan([1, 2], -1, 0.5, MOUNTING, 30, times=[-0.5, 0])
    for copy in replace(cloud, mounting=np.eye(4)), pickle.loads(pickle.dumps(cloud)):
        assert copy.fan == wf.Fan(-1, 0.5, 30)
        assert copy.times.tolist() == [-0.5, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ranges": [[1, 2]]}, "ranges: expected the shape"),
        ({"angle_min": -135}, "angle_min: expected radians"),
        ({"angle_increment": 0}, "angle_increment"),
        ({"range_max": np.nan}, "range_max"),
        ({"mounting": np.eye(3)}, "mounting"),
        ({"times": [0]}, r"times: expected the shape \(2,\)"),
    ],
)
def test_a_scan_that_makes_no_sense_is_refused(change, message):
    good = {"ranges": [1, 2], "angle_min": 0, "angle_increment": 0.1, "mounting": MOUNTING}
    with pytest.raises(wf.InputError, match=message):
        wf.Cloud.from_scan(**good | change)
