import json

import media
import numpy as np
import pygltflib
import pytest
from scipy.spatial.transform import Rotation
from support import BALL, scene

from vsfmo.simulation.arena import Lens, filmed
from vsfmo.simulation.balls import Ball, line
from vsfmo.simulation.match import SPORTS, play


def sections(path):
    """By title, the rows of numbers."""
    parts = (part.removeprefix("Layer\n").splitlines() for part in path.read_text().split("\n\n")[2:-1])
    return {title: np.loadtxt(rows) for title, _, *rows in parts}


@pytest.mark.parametrize(("words", "version", "prefix"), [((), 9, "Transform\t"), (("--aegisub",), 6, "")])
def test_keyframes_have_the_place_and_the_scale(video, tmp_path, words, version, prefix):
    media.in_process("export", video, "-o", tmp_path / "ball.txt", *words)
    text = (tmp_path / "ball.txt").read_text()
    assert text.startswith(
        f"Adobe After Effects {version}.0 Keyframe Data\n\n\tUnits Per Second\t30\n\tSource Width\t384\n"
    )
    assert text.endswith("\n\nEnd of Keyframe Data\n")
    found = sections(tmp_path / "ball.txt")
    frames, x, y, _ = found[f"{prefix}Position"].T
    assert len(frames) >= 12
    assert np.abs(x + 1j * y - BALL.path(frames) - 0.5 - 0.5j).max() < 0.5
    assert found[f"{prefix}Scale"][:, 1:3] == pytest.approx(100, abs=10)
    assert ("Rotation" in found) == bool(words)


def test_each_track_gets_a_file_and_none_is_overwritten(tmp_path):
    video = media.written(tmp_path / "in.mp4", scene(BALL, Ball(line(350 + 200j, -22 - 1j), 4)))
    (tmp_path / "ball-1.txt").write_text("mine")
    assert "ball-1.txt exists" in media.in_process("export", video, "-o", tmp_path / "ball.txt", check=False).stderr
    assert not (tmp_path / "ball-0.txt").exists()
    media.in_process("export", video, "-o", tmp_path / "ball.txt", "--overwrite")
    assert sorted(path.name for path in tmp_path.glob("*.txt")) == ["ball-0.txt", "ball-1.txt"]


def channels(document):
    document.convert_buffers(pygltflib.BufferFormat.BINARYBLOB)

    def read(index):
        accessor = document.accessors[index]
        view = document.bufferViews[accessor.bufferView]
        return np.frombuffer(document.binary_blob(), "<f4", view.byteLength // 4, view.byteOffset).reshape(
            accessor.count, -1
        )

    (animation,) = document.animations
    samplers = ((one.target, animation.samplers[one.sampler]) for one in animation.channels)
    return {
        (document.nodes[target.node].name, target.path): dict(
            zip(np.rint(30 * read(own.input)[:, 0]), read(own.output))
        )
        for target, own in samplers
    }


@pytest.mark.parametrize(("name", "order"), [("scene.glb", [0, 1, 2, 3]), ("scene.gltf", [1, 0, 3, 2])])
def test_ball_seen_through_the_scene_s_camera_is_where_the_picture_has_it(tmp_path, name, order):
    lens = Lens.looking((3.2, -2.6, 1.3), (-0.47, -0.4, 0.33), 0.55, (640, 360))
    rally = play(SPORTS["table-tennis"], 3, 1)
    video = media.written(tmp_path / "in.mp4", filmed("table-tennis", rally, lens, 30, players=False))
    corners = ",".join(map(str, np.ravel(np.array(lens.corners("table-tennis"))[order])))
    media.in_process("detect", video, "--court", "table-tennis", f"--corners={corners}", "-o", tmp_path / "own.json")
    media.in_process("export", video, "--tracks", tmp_path / "own.json", "-o", tmp_path / name)
    document = pygltflib.GLTF2.load(tmp_path / name)
    found = channels(document)
    focal = 180 / np.tan(document.cameras[0].perspective.yfov / 2)
    rows = [row for row in json.loads((tmp_path / "own.json").read_text())["objects"] if row["world_x"] is not None]
    assert len(rows) > 20
    for row in rows:
        n = row["frame"]
        ball = found["Ball 1", "translation"][n]
        x, y, z = (
            Rotation.from_quat(found["Camera", "rotation"][n]).inv().apply(ball - found["Camera", "translation"][n])
        )
        assert abs(319.5 + 179.5j - focal * complex(x, -y) / z - complex(row["x"], row["y"])) < 0.5
        assert ball[1] == pytest.approx(rally.place(np.array(n / 30))[2], abs=0.05)
        assert found["Ball 1", "scale"][n].tolist() == [1, 1, 1]
    court = document.accessors[document.meshes[0].primitives[0].attributes.POSITION]
    assert np.subtract(court.max, court.min) == pytest.approx([1.525, 0, 2.74])


def test_scene_without_a_court_is_refused(video, tmp_path):
    assert "needs a court" in media.in_process("export", video, "-o", tmp_path / "scene.glb", check=False).stderr
    assert list(tmp_path.iterdir()) == []
