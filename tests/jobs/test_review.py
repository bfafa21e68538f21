"""The review page, in real browsers."""

import io
import os
import shutil
from itertools import islice

import media
import numpy as np
import pytest
from browsing import click, drag, go, on_screen, saved, show, shows
from marionette_driver import Wait
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette
from media import ffmpeg, in_process, opened
from PIL import Image
from playwright.sync_api import expect
from support import BALL, centroid, changed, clip_of, found_in, scene

import vsfmo
from benchmarks.score import read_rows
from vsfmo.simulation.balls import Ball, dropped
from vsfmo.simulation.video import write_video

BITS, SIZE = 8, (320, 192)
NAME = "<b>&'.mp4" if os.name == "posix" else "&amp;'.mp4"


def numbered(n):
    """A grey picture with n in binary across its top."""
    image = np.full((SIZE[1], SIZE[0], 3), 100, np.uint8)
    image[:48] = np.repeat(255 * (n >> np.arange(BITS) & 1), SIZE[0] // BITS)[:, None]
    return image


def burnt_and_ringed(screenshot):
    """The number in the picture, and the frame that the ring stands for. Both are read off the screen."""
    image = np.asarray(Image.open(io.BytesIO(screenshot)))[..., :3].astype(int)
    scale = min(image.shape[1] / SIZE[0], len(image) / SIZE[1])
    left, top = (np.array(image.shape[1::-1]) - scale * np.array(SIZE)) / 2
    bits = image[round(top) + 20, (left + (np.arange(BITS) + 0.5) * scale * SIZE[0] / BITS).astype(int), 1] > 128
    ring = np.flatnonzero(np.ptp(image[round(top + 140.5 * scale) + 8], axis=1) > 60)
    return bits @ 2 ** np.arange(BITS), round(((ring.mean() - left) / scale - 20.5) / 4) if len(ring) else None


SOURCES = {
    "29.97": ["-vf", "setpts=N/(30000/1001)/TB", "-r", "30000/1001"],
    "variable": ["-vf", "select='not(eq(mod(n,7),3))'", "-fps_mode", "vfr"],
    "anamorphic": ["-vf", "scale=240:192,setsar=4/3"],
    "interlaced": ["-vf", "setparams=field_mode=tff", "-flags", "+ildct+ilme"],
    "rotated": ["-vf", "transpose=1"],
}


@pytest.mark.parametrize("kind", SOURCES)
def test_overlay_is_in_step_with_the_number_in_the_picture(page, tmp_path, kind):
    ffmpeg("-i", write_video(tmp_path / "a.mp4", map(numbered, range(70)), SIZE), *SOURCES[kind], tmp_path / "b.mp4")
    ffmpeg("-display_rotation", 90 * (kind == "rotated"), "-i", tmp_path / "b.mp4", "-c", "copy", tmp_path / "in.mp4")
    clip = vsfmo.Source(tmp_path / "in.mp4")
    burnt = [
        (np.asarray(f[0])[20, clip.width // 16 :: clip.width // 8] > 128) @ 2 ** np.arange(BITS) for f in clip.frames()
    ]
    rows = (f"{n},a,{(20 + 4 * number) * clip.width / SIZE[0]},140\n" for n, number in enumerate(burnt))
    (tmp_path / "t.csv").write_text("frame,track,x,y\n" + "".join(rows))
    in_process("review", tmp_path / "in.mp4", "--tracks", tmp_path / "t.csv", "-o", tmp_path / "review")
    show(page, tmp_path / "review")
    for key, frame in (("ArrowRight", 1), ("Shift+ArrowRight", 11), ("ArrowLeft", 10), ("End", 69), ("ArrowLeft", 68)):
        page.keyboard.press(key)
        shows(page, frame)
        assert burnt_and_ringed(page.locator("#picture").screenshot()) == (burnt[frame],) * 2
    page.keyboard.press("Home")
    shows(page, 0)
    page.keyboard.press("Space")
    page.wait_for_function("player.shown > 2")
    # A busy browser shows a picture without rings rather than with wrong ones.
    seen = (burnt_and_ringed(page.locator("#picture").screenshot()) for _ in range(50))
    ringed = list(islice(((number, ring) for number, ring in seen if ring is not None), 2))
    assert [number == ring for number, ring in ringed] == [True, True]


@pytest.fixture(scope="module")
def exported(video, tmp_path_factory):
    """The true track, and a false one under an awkward name."""
    folder = tmp_path_factory.mktemp("review")
    in_process("detect", video, "-o", folder / "true.csv")
    header, *lines = (folder / "true.csv").read_text().splitlines()
    false = [f'{n},"<img src=x onerror=alert(1)>, ""b""!",{300 + n},40' for n in (4, 5, 6)]
    (folder / "t.csv").write_text("\n".join([header + ",note", *(line + ",kept" for line in lines), *false]) + "\n")
    shutil.copy(video, folder / NAME)
    in_process("review", folder / NAME, "--tracks", folder / "t.csv", "-o", folder / "page")
    return folder


def values(rows):
    def value(text):
        return float(text) if text and text.lstrip("-").replace(".", "").isdigit() else text or None

    return sorted(str({key: value(text) for key, text in sorted(row.items()) if text}) for row in rows)


def test_untouched_rows_keep_all_their_values_and_names_stay_text(page, exported, tmp_path):
    show(page, exported / "page")
    expect(page.locator("#name")).to_have_text(NAME)
    expect(page.locator("#doubts button")).to_have_text(['4: a second ball, track <img src=x onerror=alert(1)>, "b"!'])
    assert values(saved(page, tmp_path / "out.csv")) == values(read_rows(exported / "t.csv"))


def test_delete_add_undo_save_and_render(page, exported, video, tmp_path):
    show(page, exported / "page")
    page.keyboard.press("n")
    shows(page, 4)
    page.keyboard.press("Delete")
    click(page, BALL.path(4))
    page.keyboard.press("Delete")
    page.keyboard.press("Control+z")
    click(page, BALL.path(4))
    page.keyboard.press("i")
    go(page, 11)
    page.keyboard.press("x")
    assert [row["frame"] for row in saved(page, tmp_path / "cut.csv")] == ["0", "1", "2", "3", "12", "13"]
    page.keyboard.press("a")
    for n in (4, 11):
        go(page, n)
        click(page, BALL.path(n))
    page.reload()
    shows(page, 0)
    rows = saved(page, tmp_path / "out.csv")
    assert [(row["frame"], row["fill"]) for row in rows[3:7]] == [("3", ""), ("4", "1"), ("11", "1"), ("12", "1")]
    in_process("highlight", video, "--tracks", tmp_path / "out.csv", "--style", "ring", "-o", tmp_path / "out.mkv")
    for n in (5, 7, 9):
        assert abs(centroid(changed(opened(tmp_path / "out.mkv"), opened(video), n)) - BALL.path(n)) < 1.5


def test_split_move_join_and_redo(page, exported, tmp_path):
    show(page, exported / "page")
    go(page, 8)
    click(page, BALL.path(8))
    page.keyboard.press("s")
    assert len({row["track"] for row in saved(page, tmp_path / "split.csv")}) == 3
    page.keyboard.press("+")
    drag(page, on_screen(page, BALL.path(8)), on_screen(page, 200 + 120j))
    page.keyboard.press("g")
    go(page, 7)
    click(page, BALL.path(7))
    page.click("#undo")
    page.click("#redo")
    rows = [row for row in saved(page, tmp_path / "joined.csv") if row["track"] == "0"]
    assert (len(rows), float(rows[8]["x"]), float(rows[8]["y"])) == pytest.approx((14, 200, 120), abs=0.5)


def test_j_k_and_l_shuttle(page, exported):
    show(page, exported / "page")
    page.keyboard.press("l")
    shows(page, 13)
    page.keyboard.press("j")
    shows(page, 0)
    page.keyboard.down("k")
    page.keyboard.press("l")
    page.keyboard.up("k")
    shows(page, 1)


def test_edits_are_not_applied_to_another_video(page, exported, video, tmp_path):
    folder = shutil.copytree(exported / "page", tmp_path / "page")
    show(page, folder)
    click(page, BALL.path(0))
    page.keyboard.press("Delete")
    ffmpeg("-i", video, "-vf", "negate", tmp_path / NAME)
    in_process("review", tmp_path / NAME, "--tracks", exported / "t.csv", "-o", folder, "--overwrite")
    show(page, folder)
    assert len(saved(page, tmp_path / "out.csv")) == 17


def test_folder_is_whole_or_absent_and_never_replaced_unasked(exported, video, tmp_path):
    assert "--overwrite" in in_process("review", video, "-o", exported / "page", check=False).stderr
    (tmp_path / "bad.csv").write_text("frame,x,y\n99,1,2\n")
    assert in_process("review", video, "--tracks", tmp_path / "bad.csv", "-o", tmp_path / "new", check=False).returncode
    assert [path.name for path in tmp_path.iterdir()] == ["bad.csv"]
    (tmp_path / "proxy.mp4").write_bytes(video.read_bytes())
    run = media.in_process("review", tmp_path / "proxy.mp4", "-o", tmp_path, "--overwrite", check=False)
    assert "never overwritten" in run.stderr


def test_gap_is_filled_from_the_picture_through_a_bounce(tmp_path):
    ball = Ball(dropped(40 + 60j, 13 + 0j, 3.0, 180), 5)
    rows = (f"{n},a,{ball.path(np.array(n)).real},{ball.path(np.array(n)).imag},1\n" for n in (2, 19))
    (tmp_path / "t.csv").write_text("frame,track,x,y,fill\n" + "".join(rows))
    found = found_in(vsfmo.Load(clip_of(scene(ball, frames=22)), tmp_path / "t.csv"))
    assert [len(balls) for balls in found] == [0] * 2 + [1] * 18 + [0] * 2
    assert max(abs(found[n][0].centre - ball.path(np.array(n))) for n in range(2, 20)) < 3
    assert {found[n][0].link for n in range(3, 20)} == {0}


@pytest.mark.parametrize("release", ["e21798e", "8391c35"])
def test_edits_that_a_release_stored_in_the_browser_come_back(page, tmp_path, release):
    released = media.ROOT / "tests" / "project" / "released" / release
    ffmpeg("-f", "lavfi", "-i", "color=black:s=384x216:r=30", "-frames:v", 14, "-c:v", "ffv1", tmp_path / "black.mkv")
    in_process("review", tmp_path / "black.mkv", "--tracks", released / "tracks.csv", "-o", tmp_path / "review")
    show(page, tmp_path / "review")
    page.evaluate("text => Object.assign(localStorage, JSON.parse(text))", (released / "stored-edits.json").read_text())
    show(page, tmp_path / "review")
    then = read_rows(released / "edited.csv")
    assert [{column: row[column] for column in then[0]} for row in saved(page, tmp_path / "now.csv")] == then


@pytest.fixture
def firefox(tmp_path):
    """Debian's own, which Playwright cannot drive."""
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("no Firefox on PATH")
    own = Marionette(
        bin=program, port=media.free_port(), headless=True, gecko_log=str(tmp_path / "log"), workspace=str(tmp_path)
    )
    own.start_session()
    yield own
    own.cleanup()


def test_firefox_steps_and_plays_in_step(firefox, tmp_path):
    write_video(tmp_path / "in.mp4", map(numbered, range(70)), SIZE)
    (tmp_path / "t.csv").write_text("frame,track,x,y\n" + "".join(f"{n},a,{20 + 4 * n},140\n" for n in range(70)))
    in_process("review", tmp_path / "in.mp4", "--tracks", tmp_path / "t.csv", "-o", tmp_path / "review")
    firefox.navigate((tmp_path / "review" / "index.html").as_uri())
    canvas, body = firefox.find_element("id", "picture"), firefox.find_element("tag name", "body")

    def until(condition):
        Wait(firefox, 30).until(lambda _: condition(int(canvas.get_attribute("data-frame") or -1)))

    def in_step(frame):
        until(lambda shown: shown == frame)
        assert burnt_and_ringed(firefox.screenshot(canvas, format="binary")) == (frame, frame)

    in_step(0)
    for key, frame in ((Keys.RIGHT, 1), (Keys.RIGHT, 2), (Keys.END, 69), (Keys.LEFT, 68), (Keys.HOME, 0)):
        body.send_keys(key)
        in_step(frame)
    firefox.find_element("id", "play").click()
    until(lambda shown: shown > 2)
    body.send_keys("k")
    in_step(firefox.execute_script("return window.eval('player.wanted')", sandbox=None))
