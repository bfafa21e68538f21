import media
import pytest
from support import images_of, scene

from vsfmo.nodes.weights import networks
from vsfmo.nodes.weights.wheels import weights_folder
from vsfmo.simulation.video import write_video


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that no worker is left waiting for it."""
    items.sort(key=lambda item: item.path.name != "test_hostile.py")


@pytest.fixture(scope="session", autouse=True)
def private_config(tmp_path_factory):
    """vspipe and the index cache start as on a new machine, and leave the user's own folders alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VSFMO_WEIGHTS", str(weights_folder()))  # but what has been fetched is not fetched again
        for name in ("XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
            patch.setenv(name, str(tmp_path_factory.mktemp(name)))
        patch.setenv("OPENBLAS_NUM_THREADS", "1")  # starting its threads is a sixth of a short command
        yield


@pytest.fixture(scope="session")
def video(tmp_path_factory):
    """The default scene through H.264."""
    return write_video(tmp_path_factory.mktemp("video") / "in.mp4", images_of(scene()), scene().size, crf=14)


def pytest_generate_tests(metafunc):
    """The command lines for the two differ in few ways, so only the tests of those run with both."""
    if metafunc.definition.get_closest_marker("each_ffmpeg"):
        metafunc.parametrize("env", ["system", "bundled"], indirect=True)


@pytest.fixture
def env(request):
    """An environment in which vsfmo finds one ffmpeg or the other. By default it is the system's, if there is one."""
    wanted = getattr(request, "param", None)
    if wanted == "system" and not media.SYSTEM:
        pytest.skip("no ffmpeg on PATH")
    return media.environment(system_ffmpeg=wanted != "bundled")


@pytest.fixture
def cache(tmp_path_factory, monkeypatch):
    """The folder of a cache that no other test has filled."""
    home = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(home))
    return home / "vsfmo"


@pytest.fixture(scope="session")
def pose_network():
    if not networks.pose_network():
        pytest.skip("the pose network cannot be had")
