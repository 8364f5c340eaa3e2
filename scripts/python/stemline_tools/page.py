"""Open a report's page in headless Chromium: it must draw, play, and keep users' text as text.

Chromium is taken from the PATH, or from STEMLINE_CHROMIUM.
"""

import argparse
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from stemline_tools import processes
from stemline_tools.checks import CheckError, CheckResult, at_least, exactly, report_and_exit
from stemline_tools.repository import LAUNCHER, ROOT

SCRIPT_NAME = "<script>alert(1)</script>"
IMAGE_NAME = '"><img src=x onerror=alert(2)>'
QUIET = ("--disable-background-networking", "--disable-component-update", "--disable-quic")
NO_HOSTS = "--host-resolver-rules=MAP * ~NOTFOUND"

# Notes when each lane starts, and listens to what it sends to the speakers.
TAP = """
window.starts = [];
window.taps = [];
const { start } = AudioBufferSourceNode.prototype;
AudioBufferSourceNode.prototype.start = function (...times) {
  starts.push(times.join());
  return start.apply(this, times);
};
const { connect } = AudioNode.prototype;
AudioNode.prototype.connect = function (target) {
  const { context } = this;
  if (target === context.destination) taps.push(connect.call(this, new AnalyserNode(context)));
  return connect.call(this, target);
};
window.heard = () => taps.flatMap((tap, lane) => {
  const samples = new Float32Array(tap.fftSize);
  tap.getFloatTimeDomainData(samples);
  return samples.some((sample) => Math.abs(sample) > 1e-4) ? [lane] : [];
}).join();
"""
COLOURS = """canvas => new Set(new Uint32Array(
  canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size"""


def _example_page(folder: Path) -> Path:
    example = ROOT / "conf/example"
    names = {"morning-train": SCRIPT_NAME, "night-market": "night-market", "missing": IMAGE_NAME}
    rows = [
        {"uri": f"{example}/mixtures/{song}.flac", "id": name}
        | {f"ref_{s}": f"{example}/references/{song}/{s}.flac" for s in ("vocals", "accompaniment")}
        for song, name in names.items()
    ]
    rows[0]["ref_drums"] = f"{example}/references/{IMAGE_NAME}.flac"
    manifest = folder / "catalog.jsonl"
    manifest.write_text(
        "\n".join(map(json.dumps, rows)).replace("missing", IMAGE_NAME.replace('"', ""))
    )
    models = ("--model=spleeter-2stems", "--model=spleeter-2stems-fast")
    processes.run(
        [LAUNCHER, "evaluate", manifest, "-o", folder / "out", *models, "--max-failures=1"]
    )
    processes.run([LAUNCHER, "report", folder / "out", "--html", folder / "report.html"])
    return folder / "report.html"


def _draws(page: Page) -> Iterator[CheckResult]:
    yield exactly("models in the chart of speed", page.locator("svg circle").count(), 2)
    yield at_least("bars of the distributions", page.locator("svg rect").count(), 2, "")
    colours = [canvas.evaluate(COLOURS) for canvas in page.locator("canvas").all()]
    yield exactly("spectrograms", len(colours), 4 * 3)
    yield at_least("colours in the plainest of them", min(colours, default=0), 50, "")
    yield CheckResult("a track's name is text", SCRIPT_NAME in page.locator("h3").all_inner_texts())
    failures = page.get_by_role("region", name="Failures").inner_text()
    yield CheckResult(
        "so is a failure, with its remedy",
        "<img src=x" in failures and "Check the path" in failures,
    )
    warnings = page.get_by_role("region", name="Warnings").inner_text()
    yield CheckResult("so is a warning about a reference", "<img src=x" in warnings)
    leaderboard = page.get_by_role("region", name="Leaderboard")
    for better, columns in {"higher": 6, "lower": 1}.items():
        arrows = leaderboard.get_by_role("img", name=f"{better} is better")
        yield exactly(f"columns where {better} is better", arrows.count(), columns)
    yield exactly("definitions", page.get_by_role("definition").count(), 7)
    yield exactly("images and scripts", page.locator("img, script").count(), 2)


def _plays(page: Page) -> Iterator[CheckResult]:
    """Plays a track by keyboard alone. The check fails if any wait times out."""
    player = page.locator("article").first
    player.get_by_role("button").focus()
    page.keyboard.press("Enter")
    _await(page, "heard() === '0'")
    yield CheckResult(
        "three lanes start together",
        page.evaluate("starts.length === 3 && new Set(starts).size === 1"),
    )
    for key in ("Tab", "Tab", "ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    _await(page, "heard() === '2'")
    yield exactly("starts after a switch of lanes", page.evaluate("starts.length"), 3)
    _await(page, "document.querySelector('[type=range]').valueAsNumber > 0.3")
    player.get_by_role("button", name="Pause").press("Space")
    _await(page, "heard() === ''")
    yield CheckResult("it pauses", player.get_by_role("button").inner_text() == "Play")


def _await(page: Page, condition: str) -> None:
    # Playwright's own wait would evaluate a string in the page, which the page's policy forbids.
    for _ in range(300):
        if page.evaluate(condition):
            return
        page.wait_for_timeout(50)
    raise CheckError(f"Timed out waiting for the page to reach {condition}.")


def _looks(page: Page, screenshots: Path | None) -> Iterator[CheckResult]:
    backgrounds = set()
    for name, width in {"wide": 1200, "phone": 375}.items():
        page.set_viewport_size({"width": width, "height": 800})
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            page.reload()
            backgrounds.add(page.evaluate("getComputedStyle(document.body).backgroundColor"))
            if screenshots:
                page.screenshot(path=screenshots / f"{name}-{scheme}.png", full_page=True)
        yield exactly(
            f"its width on a {name} screen",
            page.evaluate("document.documentElement.scrollWidth"),
            width,
        )
    yield exactly("backgrounds in light and dark", len(backgrounds), 2)


def _check(file: Path | None, screenshots: Path | None) -> Iterator[CheckResult]:
    chromium = shutil.which(os.environ.get("STEMLINE_CHROMIUM", "chromium"))
    if chromium is None:
        raise CheckError("Put chromium on the PATH, or name it in STEMLINE_CHROMIUM.")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        address = (file or _example_page(Path(scratch))).resolve().as_uri()
        page = playwright.chromium.launch(
            executable_path=chromium, args=[*QUIET, NO_HOSTS]
        ).new_page()
        complaints: list[object] = []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(complaint))
        page.on("dialog", lambda dialog: dialog.dismiss())
        requests: set[str] = set()
        page.on("request", lambda request: requests.add(request.url))
        page.add_init_script(TAP)
        page.goto(address)
        if file is None:
            yield from _draws(page)
            yield from _plays(page)
        yield from _looks(page, screenshots)
        yield CheckResult(f"errors and dialogs: {complaints}", not complaints)
        yield exactly("other files that it asked for", len(requests - {address}), 0)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool page", description=__doc__)
    parser.add_argument(
        "file", nargs="?", type=Path, help="only load this page (default: the example's)"
    )
    parser.add_argument(
        "--screenshots", type=Path, metavar="DIR", help="save screenshots in this folder"
    )
    arguments = parser.parse_args()
    report_and_exit(lambda: _check(arguments.file, arguments.screenshots))


if __name__ == "__main__":
    main()
