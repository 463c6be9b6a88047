#!/usr/bin/env python3
"""Saves one moment of a report as a PNG, using headless Chromium."""

import argparse
import shutil
import sys
from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import sync_playwright


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path, help="a report.html")
    parser.add_argument("time", type=float, help="the moment to show, in seconds")
    parser.add_argument("png", type=Path, help="the picture to write")
    parser.add_argument("--zoom", default="1", help="a factor on the usual zoom, or 'fit'")
    parser.add_argument("--task", default="", help="the task's id, in a run with several")
    parser.add_argument("--size", type=int, nargs=2, default=[1440, 860], metavar=("W", "H"))
    parser.add_argument("--scale", type=float, default=1.0, help="picture pixels per page pixel")
    parser.add_argument("--full", action="store_true", help="the whole page, not its first screen")
    arguments = parser.parse_args()
    if not arguments.report.is_file():
        parser.error(f"{arguments.report}: no such file")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    moment = urlencode({"t": arguments.time, "zoom": arguments.zoom, "task": arguments.task})
    width, height = arguments.size
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(
            viewport={"width": width, "height": height}, device_scale_factor=arguments.scale
        )
        page.on("pageerror", lambda error: print(error.stack, file=sys.stderr))
        page.goto(f"{arguments.report.resolve().as_uri()}#{moment}")
        page.wait_for_selector("body[data-drawn]")
        page.screenshot(path=arguments.png, full_page=arguments.full)
    return 0


if __name__ == "__main__":
    sys.exit(main())
