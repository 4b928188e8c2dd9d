"""The HTML viewer in a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import simp
from tests.own import SOUND
from tests.places import EXAMPLES, ROOT
from tests.traces.test_render import HOSTILE, hostile_trace

BROWSER = os.environ.get("SIMP_BROWSER") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
pytestmark = pytest.mark.skipif(
    BROWSER is None, reason="no Chromium on the PATH or in SIMP_BROWSER"
)
TRACES = ROOT / "traces"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=BROWSER, args=["--disable-background-networking"]
        )


@pytest.fixture
def view(browser, tmp_path):
    """Opens a trace. The test fails on any console message, and on any request but the file's."""
    page, noise = browser.new_page(), []
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(error))
    page.on("request", lambda request: request.url.startswith("file:") or noise.append(request.url))

    def opened(trace, **options):
        (tmp_path / "run.html").write_text(simp.render(trace, format="html", **options))
        page.goto((tmp_path / "run.html").as_uri())
        return page

    yield opened
    page.close()
    assert noise == []


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("three_halfplanes", "x = 1, y = 1"),
        ("corner_cut_off", "0 ≤ -1"),
        ("three_machines", "optimal: 49000"),
        ("beale_dual.cycle", "Step 37 returns to the state after step 31"),
        ("two_upper_bounds.stuck", "unknown: stuck"),
        ("never_reached", "unattained: 5"),
        ("open_ray", "Ray"),
        ("gauss_manna", "x = 7, y = -3, z = -6"),
        ("transport.guided", "Duals"),
        ("two_jobs", "optimal: 5"),
    ],
)
def test_stepping_through(view, name, ending):
    page, moves = view(TRACES / f"{name}.jsonl"), simp.read_trace(TRACES / f"{name}.jsonl").moves
    assert (page.inner_text("#move"), page.is_visible("#outcome")) == ("Start", False)
    for number, move in enumerate(moves, 1):
        page.keyboard.press("ArrowRight")
        assert page.inner_text("#move") == f"{number}. {move}"
        assert page.locator("#tableau .pivot").count() == move.rule.pivots
    assert ending in page.inner_text("#outcome")
    assert page.inner_text("#verdict").startswith("Checker: valid")
    assert "not checked" not in page.inner_text("#invariants")
    assert "NaN" not in page.content().partition('<script type="application/json"')[0]


def test_pivots_the_slider_and_the_marks(view):
    page = view(TRACES / "three_halfplanes.jsonl")
    page.click("#next-pivot")
    assert "β(s1) = 0 violates s1 ≥ 2; a = 1" in page.inner_text("#why")
    page.keyboard.press("ArrowDown")
    assert (page.inner_text("#position"), page.inner_text("#tableau .pivot")) == (
        "step 9 of 10",
        "1/3",
    )
    assert page.locator("#tableau .changed").count() == 9
    assert (page.locator("#plane .boundary").count(), page.locator("#plane .broken").count()) == (
        3,
        0,
    )
    page.locator("#slider").fill("8")
    assert (page.inner_text("#tableau .violated"), page.locator("#plane .broken").count()) == (
        "s3",
        1,
    )
    assert page.inner_text("#charts h3") == "Infeasibility: 3"


def test_a_cycle_is_a_loop_that_stepping_goes_round(view):
    page = view(TRACES / "beale_dual.cycle.jsonl", axes=["v", "w"])
    page.keyboard.press("End")
    assert page.locator("#loop circle.dot").count() == 6
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#position") == "step 32 of 37"
    page.select_option("#y-axis", "u")
    assert page.locator("#plane .label").all_text_contents() == ["v", "u"]


def test_names_stay_text(view, tmp_path):
    page = view(hostile_trace(tmp_path))
    assert page.locator("#tableau tr:first-child th").all_text_contents()[1:-1] == HOSTILE
    page.keyboard.press("End")
    assert (page.title(), page.locator("b").count()) == (HOSTILE[0], 0)
    assert "- </script>" in page.inner_text("#farkas")


def test_dark_and_narrow(view):
    page = view(TRACES / "blending.jsonl")
    light = page.evaluate("getComputedStyle(document.body).backgroundColor")
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 340, "height": 700})
    page.keyboard.press("End")
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") != light
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_a_long_trace_is_windowed_with_a_note(view, tmp_path, monkeypatch):
    simp.solve(simp.lab.generate("sparse", 60), max_steps=400, trace=tmp_path / "t")
    monkeypatch.setattr("simp.traces.render.html._BYTES", 20_000)
    page = view(tmp_path / "t", steps=(100, None))
    assert "This is a window: steps 100 to" in page.inner_text("#notes")
    assert "For the next part, use --steps" in page.inner_text("#notes")
    page.keyboard.press("ArrowDown")
    assert page.locator("#tableau .pivot").count() == 1
    assert "Only the part around this step" in page.inner_text("#excerpt")


def test_an_invalid_trace_shows_where_it_fails(view, tmp_path):
    text = (TRACES / "three_halfplanes.jsonl").read_text()
    (tmp_path / "t").write_text(text.replace('"entering": "y"', '"entering": "s1"'))
    page = view(tmp_path / "t")
    page.keyboard.press("End")
    assert "✗ step 9: FixDepVar>= needs: y has room" in page.inner_text("#invariants")


@pytest.mark.parametrize("name", SOUND)
def test_a_trace_with_own_code_opens_without_it(view, name, tmp_path):
    result = simp.solve(EXAMPLES / "corner_cut_off.simp", trace=tmp_path / "t", **SOUND[name])
    page, pivots = view(tmp_path / "t"), 0
    for move in simp.read_trace(tmp_path / "t").moves:
        page.keyboard.press("ArrowRight")
        assert page.inner_text("#move").endswith(str(move))
        assert page.locator("#tableau td").count() > 0
        pivots += page.locator("#tableau .pivot").count()
    assert pivots == result.stats.pivots
    assert "0 ≤ -1" in page.inner_text("#outcome")
    assert page.inner_text("#verdict").startswith("Checker: valid")
    assert ("not checked" in page.inner_text("#invariants")) == (name == "fourier-motzkin")


def test_side_conditions_are_shown_with_the_values_of_the_step(view, tmp_path):
    simp.solve("x + 2y >= 2", trace=tmp_path / "t")
    page = view(tmp_path / "t")
    page.click("#next-pivot")
    assert page.locator("#conditions .filled").all_inner_texts()[3] == "(s1 ≈ 1·x + t) ∈ E"
    assert page.locator("#caveat").is_hidden()


def test_a_rule_in_python_is_shown_as_its_authors_description(view):
    page = view(TRACES / "version-2" / "own_rule.jsonl")
    page.click("#last")
    assert "only its author's description" in page.inner_text("#caveat")
