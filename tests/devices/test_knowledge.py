from pathlib import Path

import pytest

from core.errors import InputError
from core.messages import Notice
from core.world.knowledge import ConstantPosition, Knowledge, Uniform
from devices.decoders import unpack
from devices.knowledge import built_in, knowledge_packet, read_knowledge
from devices.packets import Packet

VERSION_1 = (Path(__file__).parents[1] / "samples" / "knowledge-1.toml").read_text("utf-8")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_class_inherits_and_the_packet_stands_alone(tmp_path, encoding):
    path = tmp_path / "kitchen.toml"
    path.write_text(VERSION_1, encoding=encoding, newline="\r\n")
    packet = knowledge_packet(path, 2.0)
    path.unlink()
    (base,) = unpack(packet)
    can = base.knowledge.classes["tea can"]
    assert (base.time, base.name, can.new, can.clutter) == (2.0, "kitchen", 0.1, 0.5)
    assert can.behaviours == (ConstantPosition(), Uniform("shelf", 0.2))
    assert base.knowledge.predicates == read_knowledge("").predicates


@pytest.mark.parametrize("name", built_in())
def test_built_in_bases_are_found_by_name(name):
    assert unpack(knowledge_packet(name, 0))[0].knowledge == read_knowledge(name)


def test_the_default_file_states_the_defaults():
    assert read_knowledge("").default == Knowledge().default


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[classes.cup]\nnwe = 1", "classes.cup.nwe: unknown key 'nwe'; the nearest is 'new'"),
        ("[classes.cup]\ndetection = 1.5", "classes.cup.detection: Expected float < 1"),
        ("[default]\nnew = nan", "default.new: Expected float >="),
        ("certainty = 'high'", "certainty: Expected float, got str"),
        ("[class.cup]", "class: unknown key 'class'; the nearest is 'classes'"),
        ("classes.cup = 3", "classes.cup: must be a table"),
        ("default.behaviours = 3", "default.behaviours: Expected array"),
        ("default.behaviours = [{model = 'uniform'}]", "default.behaviours: needs a constant"),
        ("default.behaviours = [{model = 'unifrom'}]", "default.behaviours[0].model: unknown"),
        ("default.behaviours = [{model = 'uniform', region = 'x'}]", "[0].region: unknown region"),
        ("regions.a = [[0, 0], [1, 1], [1, 0], [0, 1]]", "regions.a: the outline crosses itself"),
        ("regions.a = [[0, 0], [1, 'x']]", "regions.a[1][1]: Expected float"),
        ("predicates.color.red.hue = [340, 360]", "color.red.hue: must lie between 0 and 180"),
        ("predicates.size.big.size = [2, 1]", "size.big.size: the lower end is above"),
        ("predicates.size.big = {}", "predicates.size.big: gives no range"),
        ("version = 2", "version 2 needs a newer Crossfix"),
        ("[default", "not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_its_key_and_cause(tmp_path, text, message):
    path = tmp_path / "mine.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as error:
        knowledge_packet(path, 0.0)
    assert str(error.value).startswith(f"{path}: ")
    assert message in str(error.value)


@pytest.mark.parametrize("data", [b"\xff", b"[", b"default = 1"])
def test_a_damaged_packet_is_a_notice(data):
    (notice,) = unpack(Packet(0.0, "knowledge", data))
    assert isinstance(notice, Notice)
