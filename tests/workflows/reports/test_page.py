"""The report, in a real headless Chromium with no network. Screenshots land in `tmp_path`."""

import os
import shlex
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.decisions import HOSTILE, command, make_store, read_csv, unfinish
from workflows import open_results
from workflows.reports import contents


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is missing")
    with sync_playwright() as driver:
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND"]
        yield driver.chromium.launch(executable_path=program, args=offline)


@pytest.fixture
def show(browser, tmp_path):
    """Open a store's report; any script error, dialog or request fails the test."""
    context, faults = browser.new_context(offline=True), []
    page, path = context.new_page(), tmp_path / "report.html"
    for event in ("pageerror", "console", "dialog"):
        page.on(event, lambda fault: faults.append(str(fault)))
    page.on("request", lambda r: r.url == path.as_uri() or faults.append(r.url))

    def opened(store, *options):
        command("report", store, *options, "--to", path)
        page.goto(path.as_uri())
        return page

    yield opened
    page.screenshot(path=tmp_path / "report.png", full_page=True)
    context.close()
    assert not faults


def tip(page):
    return dict(line.split("\t") for line in page.inner_text("#tip").strip().splitlines())


def choose(page, title, option):
    page.select_option(f'select[aria-label="{title}"]', label=option)


@pytest.mark.slow
def test_the_front_shows_each_design_and_hands_it_over(show, spirals, tmp_path):
    page = show(spirals)
    command("pareto", spirals, "--to", tmp_path / "front.csv")
    front = read_csv(tmp_path / "front.csv")
    assert page.locator("circle.best").count() == len(front)
    page.locator("circle.best").first.click(force=True)
    assert tip(page)["diameter"] == "200 mm"
    assert tip(page)["peak_gain"] == f"{float(front[0]['peak_gain [dBi]']):.5g} dBi"
    options = shlex.split(page.inner_text("#command"))[3:-1]
    assert "diameter=200 mm" in command("design", spirals, *options, tmp_path / "a.csv")
    assert "fewer than 2 turns" in page.inner_text("#status")
    assert "numpy" in page.inner_text("#study")
    assert "diameter" in page.inner_text("#sensitivity")


def test_selectors_choose_the_values_that_are_drawn(show, toy):
    page, results = show(toy), open_results(toy)
    assert page.locator("#curves .curve").count() == 5
    for k in (1, 2):
        choose(page, "k", str(k))
        page.locator("#map image").first.hover(position={"x": 5, "y": 100}, force=True)
        value = results.gain.sel(size=0.4, frequency=11e9, k=k, finish="bare")
        assert tip(page) == {"frequency": "11 GHz", "size": "400 mm", "gain": f"{value:g} dBi"}
    for output in ("cost", "count", "cheap", "taps", "s11"):
        choose(page, "Output", output)
        choose(page, "Along", "finish")
        assert "NaN" not in page.inner_html("#explorer").replace("data:image", "\0").split("\0")[0]


def test_text_stays_text_in_an_unfinished_store(show, toy_copy):
    unfinish(toy_copy, size=0)
    page = show(toy_copy)
    assert page.title() == page.inner_text("h1") == HOSTILE
    for section in ("#status", "#front", "#explorer", "#study"):
        assert HOSTILE in page.inner_text(section)
    assert "30 pending" in page.inner_text("#status")
    assert "RuntimeError" in page.text_content("#status pre")
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


def test_a_store_with_nothing_done(show, toy_copy):
    unfinish(toy_copy)
    assert "no results" in show(toy_copy).inner_text("#explorer")


def test_tolerances_and_thinning(show, tmp_path, client, monkeypatch):
    monkeypatch.setattr(contents, "OUTPUT_VALUES", 50)
    study = "sweep: {b: [0, 1], trial: {sample: sobol, count: 64, over: {a: {uniform: [0, 4]}}}}"
    store = make_store(tmp_path, client, study, code="def f(a, b):\n    return {'y': a + b}")
    page = show(store, "--where", "y < 2")
    assert "50.0%" in page.inner_text("#tolerance")
    choose(page, "Design", "b=1")
    assert "25.0%" in page.inner_text("#tolerance")
    assert "of 64 values of trial" in page.inner_text("#explorer")


def test_a_mixed_store_and_its_notes_are_shown(show, work):
    work.model("def f(x): return {'y': x, 'z': -x, 'reason': f'{x} dB too high'}")
    work.run("sweep: {x: [1, 2]}")
    assert "mixed" not in show(work.store).inner_text("body")
    work.model("def f(x): return {'y': 2 * x, 'z': -x}")
    work.run("sweep: {x: [1, 2, 3]}", keep_results=True)
    page = show(work.store)
    assert page.get_by_text("This store is mixed").first.is_visible()
    assert "y moved by up to 2 at x=2" in page.text_content("body")
    assert "1 dB too high" in page.inner_text("body")


def test_a_search_shows_how_its_front_converged(show, files):
    files.model("def f(x, z): return {'a': x + z, 'b': 1 - x + z}")
    over = "{x: {uniform: [0, 1]}, z: {uniform: [0, 1]}}"
    axis = f"{{search: {{min: [a, b], where: a < 0.9}}, count: 20, batch: 4, over: {over}}}"
    files.run(f"sweep: {{design: {axis}}}", in_process=True)
    page = show(files.store)
    assert "meet a < 0.9" in page.inner_text("#front")
    assert "last quarter of the search's 20 rows" in page.inner_text("#search")
    page.locator("#search svg").scroll_into_view_if_needed()
    box = page.locator("#search path.progress").bounding_box()
    page.mouse.move(box["x"] + box["width"] - 2, box["y"] + 1)
    assert tip(page) == {"rows": "20", "hypervolume [%]": "100"}
