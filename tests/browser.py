"""A report in a real browser."""

import shutil
from contextlib import contextmanager

import pytest

from tsbm_cli.views.figures.style import DPI

_COLOURS_IN_EACH_FIGURE = """figures => figures.map(figure => {
    const image = figure.querySelector("img");
    const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
    canvas.drawImage(image, 0, 0);
    const pixels = canvas.getImageData(0, 0, image.naturalWidth, image.naturalHeight).data;
    return [figure.id, new Set(new Uint32Array(pixels.buffer)).size];
})"""


@contextmanager
def opened(path):
    """The page. It must load without complaint, fetch nothing, and fit a phone."""
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("Chromium is not installed (on Debian: apt-get install chromium)")
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    complaints, requests = [], []
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        yield page
        page.set_viewport_size({"width": 400, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        # Lettering of 8 points keeps at least 8 pixels.
        scales = page.eval_on_selector_all(
            "figure img", "all => all.map(x => x.width / x.naturalWidth)"
        )
        assert all(scale * DPI > 71 for scale in scales)
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def drawn_figures(page):
    """Their names. None may be blank."""
    drawn = page.eval_on_selector_all("figure", _COLOURS_IN_EACH_FIGURE)
    assert all(colours > 50 for _, colours in drawn) and len(dict(drawn)) == len(drawn)
    return set(dict(drawn))
