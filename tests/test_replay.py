"""The page of `linar sim --html` and the picture of `linar analyze --svg`, in Chromium."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from harness import require_tool
from harness.browser import Browser

BRIDGE = "</script><script>alert(1)</script>"
NAMES = ["<img src=x onerror=alert(2)>", BRIDGE, "<!--<script>", "{data} & '\""]
PLACES = [[0, 0], [8, 0], [16, 0], [0, 3]]
TIME = "Number(document.getElementById('slider').value)"
TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture
def browser(tmp_path):
    browser = Browser(require_tool("chromium", "chromium"), tmp_path / "profile")
    yield browser
    browser.close()


def linar(tmp_path, subcommand, *flags):
    layout = tmp_path / "<b>&.json"
    layout.write_text(json.dumps(dict(zip(NAMES, PLACES, strict=True))))
    program = Path(os.environ["LINAR_BIN"]) / "linar"
    command = [program, subcommand, layout, "--range", "10", "--json", *flags]
    return json.loads(subprocess.run(command, check=True, capture_output=True, timeout=120).stdout)


def links(browser, kind):
    return browser.evaluate(f"document.getElementById('{kind}').getAttribute('d')").count("M")


def assert_quiet(browser, url):
    assert not browser.seen("Runtime.exceptionThrown")
    assert not browser.seen("Page.javascriptDialogOpening")
    requests = {sent["request"]["url"] for sent in browser.seen("Network.requestWillBeSent")}
    assert {request for request in requests if not request.startswith("data:")} == {url}


def test_the_replay_shows_a_repair_and_obeys_its_controls(browser, tmp_path):
    page = tmp_path / "replay.html"
    run = linar(tmp_path, "sim", "--fail", BRIDGE, "--html", page)
    mover = run["events"][0]["moves"][0]["id"]
    browser.open(page.as_uri())
    assert browser.texts("h1") == ["<b>&.json"]
    assert browser.texts("#robots title") == [f"{name}: undecided" for name in NAMES]
    assert links(browser, "links") == 4

    browser.click("#events button")
    assert browser.texts("#headline") == [f"{BRIDGE} failed: not 1-connected"]
    assert browser.texts("#count-trusted, #count-failed") == ["3", "1"]
    assert (links(browser, "links"), links(browser, "lost-links")) == (1, 3)

    browser.evaluate("document.getElementById('speed').value = 1")
    failed_at = browser.evaluate(TIME)
    browser.click("#play")
    browser.wait_until(f"{TIME} > {failed_at}")
    assert browser.texts("#play") == ["Pause"]
    browser.click("#play")
    paused_at = browser.evaluate(TIME)
    browser.evaluate(TWO_FRAMES)
    assert browser.evaluate(TIME) == paused_at

    browser.click("#slider", across=0.999)
    assert "restored" in browser.texts("#headline")[0]
    assert f"{mover} drove {run['distance']:.2f} m" in browser.texts("#headline")[0]
    assert len(browser.texts("#moves path")) == 1
    assert links(browser, "new-links") >= 1

    assert_quiet(browser, page.as_uri())
    for seconds, status in [(failed_at - 0.01, "joint"), (failed_at + 0.01, "failed")]:
        browser.open(f"{page.as_uri()}#t={seconds}")
        assert f"{BRIDGE}: {status}" in browser.texts("#robots title")
    browser.open(f"{page.as_uri()}#t={failed_at + run['events'][0]['seconds'] - 1}")
    assert f"{mover}: moving" in browser.texts("#robots title")


def test_the_picture_is_well_formed_and_keeps_names_as_text(browser, tmp_path):
    picture = tmp_path / "layout.svg"
    linar(tmp_path, "analyze", "--svg", picture)
    browser.open(picture.as_uri())
    assert not browser.texts("parsererror, script, img")
    assert sorted(browser.texts("g title")) == sorted(
        f"{name}: {'joint' if name == BRIDGE else 'trusted'}" for name in NAMES
    )
    assert not browser.seen("Page.javascriptDialogOpening")
