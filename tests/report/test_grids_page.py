"""The grids of a batch of OpenSCENARIO tests, in a browser."""

import subprocess

from support.open_files import write_suite


def test_a_grid_has_speeds_against_overlaps_and_its_cells_open_runs(wayfield, open_page, tmp_path):
    write_suite(tmp_path / "in")
    subprocess.run([wayfield, "batch", tmp_path / "in", "--out", tmp_path / "out"], check=False)
    page = open_page(tmp_path / "out/report.html")
    assert "not a Euro NCAP rating" in page.inner_text("#tests")
    assert page.locator("#grids th").all_inner_texts() == ["km/h", "75", "100", "18", "90"]
    cells = page.locator("#grids .chip")
    assert cells.nth(1).inner_text().strip() == "✓"
    assert (tmp_path / "out" / cells.nth(1).get_attribute("href")).is_file()
    impact, braking, careful = (int(word) for word in cells.nth(3).inner_text().split()[::2])
    assert 58 < braking <= impact + 3 < careful == 90
    cells.nth(3).click()
    page.wait_for_selector("#outcome")
    assert page.inner_text("#name") == "speeds#3"
