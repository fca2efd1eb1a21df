import math

import numpy as np
import pytest

from console.runtime import Run
from console.runtime.batch import play_through
from core.errors import InputError
from core.settings import Settings
from core.world.model import WorldView
from devices.camera import CameraFile, is_camera_file
from devices.robot import RobotDecoder

cv2 = pytest.importorskip("cv2")


def picture(shift=0):
    """A red square that moves and a green rectangle, on a grey table with noise."""
    hsv = np.full((200, 400, 3), (30, 15, 200), np.uint8)
    hsv[120:160, 40 + shift : 80 + shift] = (172, 180, 120)
    hsv[20:50, 280:360] = (50, 150, 130)
    noise = np.random.default_rng(shift).integers(-4, 5, hsv.shape)
    return (cv2.cvtColor(hsv, cv2.COLOR_HSV2BGR) + noise).astype(np.uint8)


def save(path, image):
    path.write_bytes(cv2.imencode(".png", image)[1].tobytes())
    return path


def looks(path, **settings):
    packets = CameraFile(path).packets(Settings().changed({"world": settings}))
    return [look for packet in packets for look in RobotDecoder().decode(packet)]


@pytest.mark.parametrize("scale", [1, 4])
def test_blobs_are_measured_in_metres(tmp_path, scale):
    path = save(tmp_path / "café.dat", picture().repeat(scale, 0).repeat(scale, 1))
    ((green, red),) = (look.seen for look in looks(path, camera_width=2.0))
    assert (*red.position, red.ratio) == pytest.approx((0.3, 0.3, 1.0), abs=0.02)
    assert green.position == pytest.approx((1.6, 0.825), abs=0.005)
    assert green.size == pytest.approx(math.hypot(0.4, 0.15), rel=0.03)
    assert red.hsv == pytest.approx((172, 180, 120), abs=3)


def test_the_knowledge_base_names_the_colours(tmp_path):
    base = tmp_path / "mine.toml"
    base.write_text("predicates.color.lime.hue = [45, 55]", encoding="utf-8")
    (look,) = looks(save(tmp_path / "a.png", picture()), knowledge=str(base))
    assert [one.hsv[0] for one in look.seen] == [50]


def test_a_folder_is_read_in_numerical_order(tmp_path):
    for number in (8, 9, 10):
        save(tmp_path / f"shot {number}.png", picture(10 * number))
    (tmp_path / "notes.txt").write_text("no picture", encoding="utf-8")
    found = [(look.time, look.seen[1].position[0]) for look in looks(tmp_path)]
    assert np.array(found) == pytest.approx(np.array([(0, 0.35), (0.1, 0.375), (0.2, 0.4)]))


def test_a_video_feeds_the_world_model(tmp_path):
    path = tmp_path / "table.avi"
    video = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"MJPG"), 20, (400, 200))
    for number in range(20):
        video.write(picture(4 * number))
    video.release()
    run = Run(CameraFile(path))
    list(play_through(run))
    world = run.pipeline.station.snapshot().view(WorldView)
    assert world.time == pytest.approx(0.95)
    assert [one.name for one in world.objects] == ["green rectangle 1", "red square 2"]
    assert world.objects[1].velocity == pytest.approx((0.2, 0), abs=0.05)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"\x89PNG\r\n\x1a\nbroken", "damaged"), (b"RIFF0000AVI broken", "no frame"), (b"", "not an")],
)
def test_a_bad_file_is_named(tmp_path, content, cause):
    (path := tmp_path / "bad").write_bytes(content)
    assert is_camera_file(path) == bool(content)
    with pytest.raises(InputError, match=f"bad: .*{cause}"):
        looks(path)
