import numpy as np
import pytest
import yaml
from PIL import Image

from core.errors import InputError
from core.mapping import OccupancyGrid
from core.messages import Notice
from devices import rosmap
from devices.decoders import unpack
from devices.packets import Packet

DESCRIPTION = "image: m.pgm\nresolution: 0.5\norigin: [-1.0, 2.0, 0.0]\nnegate: 0\n"
PICTURE = b"P5\n# CREATOR: map_saver\n3 2\n255\n" + bytes([0, 205, 254, 254, 254, 0])
STATES = [[-1, -1, 1], [1, 0, -1]]  # the picture's last row is the southernmost
PACKET = (
    b'{"version":1,"origin":[-1.0,2.0],"resolution":0.5,"columns":3,"cells":"eJz7/5+RkeE/AAwBAwA="}'
)


def write(folder, description=DESCRIPTION, picture=PICTURE):
    (folder / "m.yaml").write_text(description, encoding="utf-8")
    (folder / "m.pgm").write_bytes(picture)
    return folder / "m.yaml"


def test_saves_what_map_server_reads(tmp_path):
    rosmap.save(OccupancyGrid((-1.0, 2.0), 0.5, 3.0 * np.array(STATES)), tmp_path / "m.yaml")
    fields = yaml.safe_load((tmp_path / "m.yaml").read_text(encoding="utf-8"))
    assert fields.items() >= yaml.safe_load(DESCRIPTION).items()
    assert (tmp_path / "m.pgm").read_bytes() == b"P5\n3 2\n255\n" + PICTURE[-6:]


@pytest.mark.parametrize(
    ("description", "picture"),
    [
        (DESCRIPTION, PICTURE),
        (DESCRIPTION, b"P2 3 2 255 0 205 254 254 254 0\n"),
        (DESCRIPTION + "free_thresh: 0.25\n", PICTURE),
        (DESCRIPTION.replace("m.pgm", "/home/robot/maps/m.pgm"), PICTURE),
        (DESCRIPTION.replace("negate: 0", "negate: 1"), b"P2 3 2 255 255 99 0 0 0 255\n"),
        (DESCRIPTION + "mode: raw\n", b"P2 3 2 255 100 255 0 0 0 100\n"),
    ],
)
def test_a_map_reaches_the_station(tmp_path, description, picture):
    packet = rosmap.map_packet(write(tmp_path, description, picture), 4.0)
    (loaded,) = unpack(packet)
    assert np.sign(loaded.grid.cells).tolist() == STATES
    assert loaded.grid.bounds == (-1, 2, 0.5, 3)


def test_a_png_turned_a_quarter_round(tmp_path):
    path = write(tmp_path, DESCRIPTION.replace("m.pgm", "m.png").replace("0.0]", "1.5707963268]"))
    with Image.open(tmp_path / "m.pgm") as image:
        image.convert("RGB").save(tmp_path / "m.png")
    grid = rosmap.load(path)
    np.testing.assert_allclose(grid.centres(grid.occupied), [(-1.75, 2.25), (-1.25, 3.25)])


@pytest.mark.parametrize(
    ("description", "picture", "cause"),
    [
        ("image: [", PICTURE, "m.yaml: line 1: not valid YAML"),
        (DESCRIPTION.replace("0.5", "0"), PICTURE, "m.yaml: resolution"),
        (DESCRIPTION.replace("m.pgm", "gone.pgm"), PICTURE, "gone.pgm: No such file"),
        (DESCRIPTION, b"hello", "m.pgm: not a PGM"),
        (DESCRIPTION, PICTURE[:-2], "m.pgm: the picture cannot be read"),
    ],
)
def test_a_bad_map_is_explained(tmp_path, description, picture, cause):
    with pytest.raises(InputError, match=cause):
        rosmap.load(write(tmp_path, description, picture))


def test_the_stored_form():
    assert np.sign(unpack(Packet(0, "occupancy", PACKET))[0].grid.cells).tolist() == STATES
    for damaged in (PACKET[:50], PACKET.replace(b":3,", b":4,"), PACKET.replace(b":1,", b":2,")):
        assert isinstance(unpack(Packet(0, "occupancy", damaged))[0], Notice)
