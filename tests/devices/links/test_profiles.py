from pathlib import Path

import pytest

from core.errors import InputError
from devices.links.profiles import Nmea, Radar, is_profile, read_profile, write_profile

SAMPLE = Path(__file__).parents[2] / "samples" / "profile-1.toml"
TEXT = SAMPLE.read_text(encoding="utf-8")


def test_the_frozen_sample_of_version_1():
    profile = read_profile(SAMPLE)
    assert (profile.name, profile.workspace, profile.record) == ("Möwe", "bridge", False)
    assert profile.maps == (str(SAMPLE.parent / "charts" / "lake.geojson"),)
    assert (profile.settings["vessel.length"], profile.settings["radar.bearing_offset"]) == (
        9.5,
        -1.5,
    )
    assert profile.devices == (
        Radar("Radar", "eth0", "B", listen_only=True),
        Nmea("Fluxgate", "serial", "COM3", 4800),
        Nmea("OpenCPN", "udp", send_to="127.0.0.1:10110", direction="out"),
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_survives_other_editors_and_being_saved_again(tmp_path, encoding):
    (path := tmp_path / "boot ä.toml").write_bytes(
        TEXT.replace("\n", "\r\n").replace("udp", "UDP").encode(encoding)
    )
    assert is_profile(path)
    write_profile(profile := read_profile(path), path)
    assert (profile.name, read_profile(path)) == ("Möwe", profile)
    assert str(tmp_path) not in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 2", "version 2 needs a newer Crossfix"),
        ("baud", "bawd", r"devices\[1\]: .*unknown field bawd"),
        ("127.0.0.1:10110", "127.0.0.1", r"devices\[2\]: '127.0.0.1' is not an address"),
        ("127.0.0.1:10110", "a..b:70000", "is not an address"),
        ('send_to = "127.0.0.1:10110"', "", "needs an address to send to"),
        ('channel = "B"', 'spokes = "236.6.7.8:6678"', "spokes, reports and commands, or none"),
        ('name = "OpenCPN"', 'name = "Radar"', "two devices are named 'Radar'"),
        ('"nmea"\nname = "Fluxgate"', '"robot"\nname = "R"', "need a profile each"),
        ("vessel.length", "vessel.lenght", "the nearest is 'vessel.length'"),
        ("[settings]", "[settings", "not valid TOML.*line 6"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, cause):
    (path := tmp_path / "boat.toml").write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"boat.toml: .*{cause}"):
        read_profile(path)
