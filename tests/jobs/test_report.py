"""vsfmo report, from the video of a simulated match with its drawn players, and its page in a real browser."""

from dataclasses import astuple, fields

import media
import pytest
from browsing import go, saved, show
from playwright.sync_api import expect

import vsfmo
from benchmarks.score import read_rows
from vsfmo.simulation.arena import Lens
from vsfmo.simulation.whole_match import match_scene, whole_match

pytestmark = pytest.mark.usefixtures("pose_network")
RATE = 30
LENS = Lens.looking((-9, -9, 5.5), (0, 0, 0.3), 0.72, (640, 360))
NAMES = "=1+1", "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def played():
    whole = whole_match("pickleball", 1, 3, next_door=False)
    (own,) = (one for one in whole.passages if one.kind == "rally")
    lasts = own.end - own.start
    return whole._replace(passages=[own._replace(start=0.6, end=0.6 + lasts)], seconds=lasts + 1.2)


@pytest.fixture(scope="module")
def match(tmp_path_factory, played):
    return vsfmo.analyse(
        media.written(tmp_path_factory.mktemp("report") / "in.mp4", match_scene("pickleball", played, LENS))
    )


def test_csv_has_the_shots_of_the_match_with_the_sport_found_and_names_as_text(match, played, tmp_path):
    done = media.in_process("report", *match.request.paths, "-o", tmp_path / "shots.csv", "--names", ",".join(NAMES))
    rows = read_rows(tmp_path / "shots.csv")
    hits = [one for one in played.passages[0].flight.happenings[:-1] if one.kind == "hit"]
    assert "pickleball court in 100% of frames" in done.stderr
    assert list(rows[0]) == [field.name for field in fields(vsfmo.Shot)]
    assert [int(row["frame"]) for row in rows] == pytest.approx([(0.6 + one.time) * RATE for one in hits], abs=4)
    assert [row["player"] for row in rows] == [("'=1+1", NAMES[1])[k % 2] for k in range(len(hits))]
    assert [row["serve"] for row in rows] == ["1", *"0" * (len(hits) - 1)]
    assert [float(row["speed"]) for row in rows] == pytest.approx([one.speed for one in hits], rel=0.15)
    assert [row["timecode"] for row in rows] == [shot.timecode for shot in match.shots]


def test_saved_analysis_gives_the_same_shots(match, tmp_path):
    match.save(tmp_path / "tracks.json")
    again = vsfmo.analyse(match.request.paths, tracks=tmp_path / "tracks.json")
    assert list(map(astuple, again.shots)) == [pytest.approx(astuple(shot), abs=0.02) for shot in match.shots]


def test_page_fits_a_phone_and_plays_the_shot_of_a_row_and_of_a_dot(match, page, tmp_path):
    vsfmo.report(match, tmp_path / "report.html", names=NAMES)
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator(".person h2").all_inner_texts() == list(NAMES) and not page.locator("img").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    expect(page.locator(".person").first).to_contain_text("from 1 of 1 serve")
    for target, place in ((page.locator("#shot-1 td").nth(2), 1), (page.locator(".person svg a").first, 0)):
        target.click()
        expect(page.locator(".playing")).to_have_id(f"shot-{place}")
        start = max(match.shots[place].frame - match.rallies[0].start - RATE, 0) / RATE
        page.wait_for_function("at => video.currentTime > at + 0.1 && video.currentTime < at + 1.5", arg=start)


def test_review_shows_the_hitter_and_a_removed_hit_leaves_the_report(match, page, tmp_path):
    vsfmo.review(match, tmp_path / "review")
    show(page, tmp_path / "review")
    assert page.evaluate("REVIEW.hitters") == [[shot.frame, f"Player {shot.player}"] for shot in match.shots]
    hits = match.objects[match.objects["event"] == "hit"]
    go(page, int(hits["frame"][-1]))
    page.evaluate("""() => {
        window.written = [];
        const own = CanvasRenderingContext2D.prototype.fillText;
        CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
            written.push(text);
            own.call(this, text, ...rest);
        };
    }""")
    place = page.evaluate("([x, y]) => picture.toScreen({ x, y })", [float(hits[name][-1]) for name in "xy"])
    page.locator("#picture").click(position=place)
    page.wait_for_function(
        "who => written.some((text) => text.endsWith(who))", arg=f"hit by Player {match.shots[-1].player}"
    )
    page.keyboard.press("h")
    saved(page, tmp_path / "corrected.csv")
    vsfmo.report(match.request.paths, tmp_path / "shots.csv", tracks=tmp_path / "corrected.csv")
    assert [int(row["frame"]) for row in read_rows(tmp_path / "shots.csv")] == [one.frame for one in match.shots[:-1]]


@pytest.mark.parametrize(
    ("name", "words", "cause"),
    [
        ("out.pdf", (), ".html or .csv"),
        ("out.csv", ("--units", "mph"), "metres a second"),
        ("out.csv", ("--names", "Ann,,Bob"), "names is a list"),
    ],
)
def test_wrong_options_are_refused(video, tmp_path, name, words, cause):
    done = media.in_process("report", video, "-o", tmp_path / name, *words, check=False)
    assert (done.returncode, list(tmp_path.iterdir())) == (1, []) and cause in done.stderr
