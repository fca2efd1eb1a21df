"""A file as people really save it reads like a clean one."""

import codecs
import gzip
import json

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.settings import Settings
from devices.geojson import parse_map, room_text
from devices.inputs import open_input
from devices.storage import write_atomically
from devices.text import TableRow, decode, read_toml

CLEAN = (
    "time_s,east_m,north_m,own_east_m,own_north_m\n0,1.5,-2.25,3,4\n0,1200.5,6,3,4\n2.5,,,3.5,4\n"
)
SPREADSHEET = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows": ("Kjøring på fjorden\n\n" + CLEAN).replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": ("sep=;\n" + SPREADSHEET).encode(),
    "grouped digits": SPREADSHEET.replace("1200,5", "1.200,5").encode(),
    "tabs and capitals": CLEAN.replace(",", "\t").upper().encode(),
    "column order": "".join(
        ",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.split()
    ).encode(),
    "blank rows and spaces": CLEAN.replace("\n", "\n,,,,\n\n").replace(",", " , ").encode(),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.split()).encode(),
    "typeset minus": CLEAN.replace("-", "−").encode(),
    "cut last record": (CLEAN + "5,7.").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
}
SQUARE = [[5, 53], [5.1, 53], [5.1, 53.1], [5, 53.1], [5, 53]]
POLYGON = {"type": "Polygon", "coordinates": [SQUARE]}


def packets(path, content):
    path.write_bytes(content)
    return list(open_input(path).packets(Settings()))


@pytest.mark.parametrize("name", VARIANTS)
def test_plots_as_people_save_them(tmp_path, name):
    assert packets(tmp_path / "Überfahrt 1.txt", VARIANTS[name]) == packets(
        tmp_path / "a.csv", CLEAN.encode()
    )


def test_iso_times(tmp_path):
    text = CLEAN.replace("\n0,", "\n2024-05-01T12:00:00Z,").replace(
        "\n2.5,", "\n2024-05-01 14:00:02.5+02:00,"
    )
    assert [one.time for one in packets(tmp_path / "a", text.encode())] == [
        1714564800,
        1714564802.5,
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ('3,"1,234",2,3,4', "decimals or thousands"),
        ("3,1,5,2,5,3,4", "7 cells under 5"),
        ("3,inf,2,3,4", "not a number"),
        ("3,1,2", "3 cells"),
        ("#VALUE!,1,2,3,4", "time_s is '#VALUE!'"),
    ],
)
def test_an_ambiguous_row_is_named_with_its_cause(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"line 5: .*{cause}"):
        packets(tmp_path / "a", f"{CLEAN}{row}\n".encode())


@given(st.floats(allow_nan=False, allow_infinity=False), st.booleans())
def test_any_number_reads_back(value, comma):
    text = repr(value).replace(".", ",") if comma else repr(value)
    assert TableRow("", {"a": text}, comma).number("a") == value


def test_a_stray_byte_does_not_change_the_encoding():
    assert decode("Nørd".encode() + b"\xff.") == "Nørd\ufffd."
    assert decode("Nørd".encode("cp1252")) == "Nørd"


@given(st.binary(max_size=300))
def test_any_bytes_decode(content):
    assert "\r" not in decode(content)


@pytest.mark.parametrize(
    "document",
    [
        POLYGON,
        {"type": "Feature", "properties": None, "geometry": POLYGON},
        {
            "type": "FeatureCollection",
            "features": [
                {"type": "Feature", "geometry": None},
                {"type": "Feature", "geometry": POLYGON},
            ],
        },
        {"type": "Polygon", "coordinates": [SQUARE[:-1]]},
        {"type": "MultiPolygon", "coordinates": [[[[*point, 0] for point in SQUARE]]]},
        {
            "type": "GeometryCollection",
            "geometries": [POLYGON, {"type": "Point", "coordinates": [1, 2]}],
        },
    ],
)
def test_shorelines_in_every_form(document):
    chart = parse_map(json.dumps(document), "a")
    assert chart.area.equals(shapely.Polygon(SQUARE))
    assert not chart.is_water


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            '{"type": "Polygon", "coordinates": [[[500000, 6e6], [500100, 6e6], [500000, 6.1e6]]]}',
            "in degrees",
        ),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, NaN], [1, 1]]]}', "not a number"),
        ('{"type": "Polygon", "coordinates": [[[0, 0]]]}', "bad Polygon"),
        ('{"type": "Point", "coordinates": [0, 0]}', "no polygon"),
        ('{"type": "Polygon",\n"coordinates": [', "line 2: not valid JSON"),
        (decode('{"name": "テスト表示"}'.encode("cp932")), "save the file as UTF-8"),
        ('{"crossfix_version": 2.0}', "version 2 needs a newer"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(8),
)
def test_a_bad_map_is_named_with_its_cause(text, cause):
    with pytest.raises(InputError, match=f"^a: .*{cause}"):
        parse_map(text, "a")


def test_a_room_survives_saving():
    features = [
        ({"Kind": "Room"}, POLYGON),
        (
            {"kind": "duct", "name": "Süd", "role": "inlet"},
            {"type": "LineString", "coordinates": SQUARE[:2]},
        ),
        ({"kind": "landmark", "id": "7"}, {"type": "Point", "coordinates": [1, 2]}),
        ({"kind": "sofa"}, POLYGON),
    ]
    members = [{"type": "Feature", "properties": one, "geometry": shape} for one, shape in features]
    room = parse_map(json.dumps({"type": "FeatureCollection", "features": members}), "a")
    assert (room.landmarks, room.ducts[0].name, room.obstacles) == ({7: (1, 2)}, "Süd", ())
    assert parse_map(room_text(room), "b") == room


def test_a_failed_write_leaves_the_old_file(tmp_path):
    write_atomically(tmp_path / "a", "old")
    with pytest.raises(UnicodeError):
        write_atomically(tmp_path / "a", "new \ud800")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


NAMES = {"cp1251": "Чайка", "gbk": "东门", "cp949": "갈매기", "cp932": "かもめ", "cp1253": "Γλάρος"}


@pytest.mark.parametrize("page", NAMES)
def test_a_name_in_another_code_page_is_right_at_home_and_refused_abroad(
    tmp_path, monkeypatch, page
):
    (path := tmp_path / "a").write_bytes(f'# {NAMES[page]}\nname = "#{NAMES[page]}"'.encode(page))
    monkeypatch.setattr("locale.getencoding", lambda: page)
    assert read_toml(path) == {"name": f"#{NAMES[page]}"}
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    with pytest.raises(InputError, match=r"a: line 2: .*save the file as UTF-8"):
        read_toml(path)


def test_text_that_nothing_reads_may_be_in_any_code_page(tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    duct = {"type": "LineString", "coordinates": SQUARE[:2]}

    def read(geometry, **properties):
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        return parse_map(decode(json.dumps(feature, ensure_ascii=False).encode("cp1251")), "a")

    assert read(POLYGON, name="Остров").area.equals(shapely.Polygon(SQUARE))
    assert len(packets(tmp_path / "a", f"Чайка\n{CLEAN}".encode("cp1251"))) == 2
    with pytest.raises(InputError, match="save the file as UTF-8"):
        read(duct, kind="duct", name="Окно")


@pytest.mark.parametrize("text", ["Pääjärvi, 5 °C", "São João à l'été", "Größe: 3 m²", "Ærø"])
def test_western_text_is_read_anywhere(monkeypatch, text):
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    assert decode(text.encode("cp1252")) == text
