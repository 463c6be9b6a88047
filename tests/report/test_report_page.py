"""The report and the batch overview in Chromium, on the made-up runs of sample_reports.cpp."""

import math
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

MARKUP = '</script><!--<i id=made>"&amp;\\ é'

COLOUR_AT = """([x, y]) => {
  const { camera, canvas } = report.map;
  const [east, north] = report.run.origin;
  const column = canvas.width / 2 + (691234 + x - east - camera.x) * camera.scale;
  const row = canvas.height / 2 - (5334567 + y - north - camera.y) * camera.scale;
  return [...canvas.getContext("2d").getImageData(column, row, 1, 1).data].slice(0, 3);
}"""


@pytest.fixture(scope="module")
def samples(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    subprocess.run([build / "tests" / "sample_reports", folder], check=True)
    return folder


@pytest.fixture
def show(samples, open_page):
    return lambda name, fragment="": open_page(samples / f"{name}.html", fragment)


def drawn(page, script, argument=None):
    """The script's value, once the page has caught up with what was done to it."""
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.evaluate(script, argument)


def camera(page):
    return drawn(page, "(({ x, y, scale }) => ({ x, y, scale }))(report.map.camera)")


def test_the_fragment_opens_a_moment(show):
    page = show("plain", "t=5")
    expect(page.locator("#clock")).to_have_text("5.0 / 9.9 s")
    expect(page.locator("#status")).to_have_text("Overruled")
    expect(page.locator("#reason")).to_have_text("the plan was refused")
    figures = page.locator(".plot-title b").all_inner_texts()
    assert figures == [f"{10 + math.sin(5):.1f}", "5.5", f"{math.cos(5):.2f}", "5.00", "3.20"]
    scale = camera(page)["scale"]
    page.evaluate("location.hash = 't=1e9&zoom=2'")
    expect(page.locator("#status")).to_have_text("Goal reached")
    assert camera(page)["scale"] == pytest.approx(2 * scale)


def test_shapes_come_back_exactly_at_utm_coordinates(show):
    page = show("plain")
    layer = "(name) => [...report.run.layers.find((layer) => layer.name === name).at(30)]"
    assert page.evaluate("report.run.origin") == [691234, 5334567]
    assert page.evaluate(layer, "plan") == [pytest.approx([30, 0, 40.01, 0.5, 50, 3.37])]
    assert page.evaluate(layer, "sparks") == pytest.approx([10, -9, 31, 8, 33.05, 8])


def test_things_are_drawn_where_they_are(show):
    page = show("plain", "t=1")
    ground, road = drawn(page, COLOUR_AT, [12.3, -12.3]), drawn(page, COLOUR_AT, [-2.3, 4.3])
    assert (ground, road) == ([14, 19, 27], [34, 42, 56])
    assert drawn(page, COLOUR_AT, [10, math.sin(1)]) == [76, 201, 255]  # The vehicle.
    hottest = [a + (b - a) * 62 / 255 for a, b in zip(ground, [190, 50, 110], strict=True)]
    assert drawn(page, COLOUR_AT, [12.3, -7.5]) == pytest.approx(hottest, abs=3)  # The field.
    assert drawn(page, COLOUR_AT, [12.3, -4.5]) == ground  # Its cold side.
    assert drawn(page, COLOUR_AT, [40, -3]) == [255, 100, 115]  # The light is red,
    page.evaluate("report.player.seek(30)")
    assert drawn(page, COLOUR_AT, [40, -3]) == [63, 224, 160]  # and then green.


def test_a_manoeuvre_opens_whole_and_shows_its_gear_and_goal(show):
    page = show("parking", "t=0.6")
    expect(page.locator("#readout")).to_contain_text("1.5 m/s")
    expect(page.locator("#readout")).to_contain_text("reverse")
    expect(page.locator("#metrics")).to_contain_text("Shifts")
    assert not page.evaluate("report.map.camera.following")
    assert page.evaluate("report.plots[0].range[0]") < -1.5
    assert page.evaluate("report.player.drive.route.freeSpace[0].length") == 10
    assert drawn(page, COLOUR_AT, [7.3, -6.3])[1] > drawn(page, COLOUR_AT, [3.3, -6.3])[1] + 20


@pytest.mark.parametrize("name", ["field", "traffic", "sparks", "plan", "route", "trail"])
def test_each_layer_can_be_switched_off(show, name):
    page = show("plain", "t=3")
    picture = "report.map.canvas.toDataURL()"
    before = drawn(page, picture)
    page.locator("#layers").get_by_text(name).click()
    assert drawn(page, picture) != before


def test_playback_keys_scrubber_and_plots_move_one_cursor(show):
    page = show("plain")
    clock = page.locator("#clock")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("ArrowLeft")
    expect(clock).to_contain_text("0.9 /")
    page.locator("#scrubber").fill("70")
    expect(clock).to_contain_text("7.0 /")
    plot = page.locator(".plot-area").first
    plot.click(position={"x": 34 + (plot.bounding_box()["width"] - 40) * 20 / 99, "y": 20})
    expect(clock).to_contain_text("2.0 /")
    page.locator("#events").get_by_text("the plan was refused").click()
    expect(clock).to_contain_text("5.0 /")
    page.locator("#rate").select_option("16")
    page.get_by_label("Play", exact=True).click()
    expect(clock).to_contain_text("9.9 /", timeout=30_000)
    expect(page.get_by_label("Play", exact=True)).to_be_visible()


def test_pan_zoom_and_follow(show):
    page = show("plain")
    start = camera(page)
    page.mouse.move(400, 300)
    page.mouse.down()
    page.mouse.move(500, 300)
    page.mouse.up()
    assert camera(page)["x"] == pytest.approx(start["x"] - 100 / start["scale"])
    under = "report.map.camera.under({ clientX: 500, clientY: 300 })"
    anchor = drawn(page, under)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => report.map.camera.scale > {start['scale']}")
    assert drawn(page, under) == pytest.approx(anchor)
    page.keyboard.press("End")
    assert camera(page)["x"] < 30
    page.keyboard.press("f")
    assert camera(page)["x"] > 99


def test_each_drive_has_its_own_figures(show):
    page = show("plain")
    expect(page.locator("#outcome")).to_have_text("Collision")
    page.get_by_label("Task").select_option(label="Task 8: Collision")
    expect(page.locator("#clock")).to_have_text("0.0 / 3.9 s")
    expect(page.locator("#notes")).to_have_text("The vehicle was hit by obstacle 12 at 3.9 s.")
    expect(page.locator("#plots")).not_to_contain_text("Clearance")


def test_a_drive_shows_what_binds_its_costs_comfort_and_profile(wayfield, open_page, tmp_path):
    (tmp_path / "wall.yaml").write_text(
        "road: {length: 99}\nactors: [{type: object, size: [1, 4, 1], s: 40}]\n"
        "start: {speed: 8}\ngoal: end\nsettings: {profile: benchmark, sim.patience: 1}\n"
    )
    subprocess.run([wayfield, "drive", "wall.yaml", "--out", "out"], cwd=tmp_path, check=False)
    page = open_page(tmp_path / "out/report.html", "t=3")
    expect(page.locator("#binds")).to_contain_text("id ")
    expect(page.locator("#layers")).to_contain_text("what binds")
    expect(page.locator("#costs")).to_contain_text("progress")
    expect(page.locator("#comfort")).to_contain_text("4.05")
    expect(page.locator("body")).to_contain_text("rules.breaking=goal")


def test_text_stays_text_and_bad_numbers_break_nothing(show):
    page = show("markup")
    for place in ["#name", "#description", "#reason", "#notes", "#layers", "#facts"]:
        assert MARKUP in page.locator(place).text_content()
    assert page.locator("#made").count() == 0


def test_lidar_frames_have_names_and_no_outcome(show):
    page = show("frames", "frame=2")
    expect(page.locator("#readout")).to_contain_text("1.bin")
    expect(page.locator("#outcome")).to_be_hidden()
    expect(page.locator("#metrics")).to_be_empty()
    expect(page.locator("#plots")).not_to_contain_text("Speed")
    page = show("frame", "zoom=fit")
    expect(page.locator("#plots")).to_be_hidden()
    expect(page.locator("#transport")).to_be_hidden()
    expect(page.locator("#stages")).to_contain_text("ground")


def test_a_run_without_cycles_says_so(show):
    expect(show("empty").locator("main")).to_have_text("This run has no cycles.")


@pytest.mark.parametrize(
    ("name", "time", "note"), [("minute", 59.5, "one point in"), ("long", 1199.5, "one cycle in")]
)
def test_heavy_runs_are_thinned_to_10_mb_and_say_so(samples, show, name, time, note):
    assert (samples / f"{name}.html").stat().st_size < 10_000_000
    page = show(name, f"t={time}")
    expect(page.locator("#clock")).to_contain_text(f"{time} /")
    expect(page.locator("#notes")).to_contain_text(note)


def test_a_phone_needs_no_sideways_scrolling(show):
    page = show("markup")
    page.set_viewport_size({"width": 360, "height": 700})
    assert drawn(page, "document.documentElement.scrollWidth") == 360


def test_the_screenshot_script_writes_a_png(samples, tmp_path):
    script = Path(__file__).parents[2] / "scripts" / "screenshot.py"
    png = tmp_path / "moment.png"
    subprocess.run([sys.executable, script, samples / "plain.html", "5", png], check=True)
    assert png.read_bytes().startswith(b"\x89PNG")


def column(page, number):
    return page.locator(f"#rows td:nth-child({number})").all_text_contents()


def test_the_overview_puts_failures_first_and_sorts_by_value(show):
    page = show("batch")
    assert column(page, 3)[:3] == ["Error", "Collision", "Goal reached"]
    assert column(page, 1)[0] == column(page, 4)[0] == MARKUP
    distances = [f"{metres}.0" for metres in [45, 96, 97, 98, *range(100, 108)]]
    for expected in [distances, distances[::-1]]:
        page.get_by_role("button", name="Distance").click()
        assert column(page, 5) == expected
        assert column(page, 3)[-1] == "Error"


def test_the_overview_filters_and_links_to_a_failures_report(show):
    page = show("batch")
    page.get_by_label("Failures only").check()
    expect(page.locator("#count")).to_have_text("2 of 13")
    page.get_by_label("Filter by name").fill("A #")
    expect(page.locator("#count")).to_have_text("1 of 13")
    page.locator("#rows a").click()
    expect(page.locator("#clock")).to_have_text("0.0 / 4.4 s")


def test_the_density_counts_each_path_once_in_a_cell(show):
    page = show("batch")
    expect(page.locator("#densities h3")).to_contain_text("11 of 12 reached the goal")
    paths = [[[0, 0], [4, 0], [0, 0]], [[0, 0], [0, 2]]]
    counts = page.evaluate("(paths) => [...countPasses(paths).values()]", paths)
    assert counts == [2, 1, 1, 1]
    page.wait_for_function("() => document.querySelector('canvas').width > 1000")
