"""Redraws docs/images/report.png from the example's report: its first screen, and two maps.

python docs/report_picture.py runs/example/report.html
"""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).parent / "images/report.png"
_MOVE_MAPS_UP = """() => {
    const maps = ["links", "passage"].map((id) => document.getElementById(id));
    const row = Object.assign(document.createElement("div"), { id: "row" });
    row.append(...maps);
    document.getElementById("ranking").after(row);
}"""
_STYLE = """
    nav, .download, #row figcaption, #row ~ *, section ~ section { display: none }
    #row { display: flex; justify-content: space-around; margin-top: -14px }
    #row figure { margin: 0; text-align: center }
    #row h3 { margin: 8px 0 0 }
    #row img { width: 470px; height: 350px; object-fit: cover }
"""


def main(report: Path) -> None:
    """Photograph the report in Chromium, and save it as a small indexed PNG."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(device_scale_factor=1.5)
        tab.goto(report.resolve().as_uri())
        tab.wait_for_selector("body.ready")
        tab.evaluate(_MOVE_MAPS_UP)
        tab.add_style_tag(content=_STYLE)
        shot = Image.open(io.BytesIO(tab.locator("body").screenshot())).convert("RGB")
    few_colours = shot.quantize(192, Image.Quantize.MAXCOVERAGE, 2, dither=Image.Dither.NONE)
    few_colours.save(PICTURE, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
