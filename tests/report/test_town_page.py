"""The overview of `wayfield town`, in a browser."""

import json
import os
import subprocess
import sys


def test_a_mark_on_the_map_opens_its_trip_just_before_the_event(wayfield, open_page, tmp_path):
    rash = ["--set", "vehicle.comfort_accel=6", "--set", "vehicle.comfort_jerk=20"]
    command = [wayfield, "town", "--trips", "1", "--density", "0.3", *rash, "--out", tmp_path]
    subprocess.run(command, env=os.environ | {"WAYFIELD_PYTHON": sys.executable}, check=False)
    events = json.loads((tmp_path / "trip-0/trip.json").read_text())["events"]
    time = next(event["time"] for event in events if event["kind"] == "discomfort")

    page = open_page(tmp_path / "report.html")
    assert "discomfort 1" in page.inner_text("#rows")
    assert page.locator("#network a").count() == len(events)
    page.locator("#network a", has_text="exceeded").dispatch_event("click")
    page.wait_for_selector("#clock:not(:empty)")
    assert page.inner_text("#clock").startswith(f"{max(time - 3, 0):.1f} /")
    assert "SUMO's driver" in page.inner_text("#notes")
