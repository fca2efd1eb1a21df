"""The one place where users' files become text, tables and documents."""

import codecs
import csv
import gzip
import io
import json
import locale
import math
import re
import tomllib
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import msgspec

from core.errors import InputError

MOST_TEXT_BYTES = 1 << 30
MOST_TITLE_LINES = 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")  # but not a spreadsheet's #VALUE!
_TOML_COMMENT = re.compile(r"""("[^"]*"|'[^']*')|#.*""")
_UNKNOWN = "\N{REPLACEMENT CHARACTER}"
# Western words have few accented letters, among plain ones. Other scripts have runs of such bytes,
# or ones that Windows-1252 hardly uses.
_NOT_WESTERN = re.compile(
    rb"[\xa1-\xff]{4}|(?<![a-z])[\xa1-\xff]{2,3}(?![a-z\xa1-\xff])"
    rb"|[\x81-\x83\x8d\x8f\x90\x9d]",
    re.I,
)
_Schema = TypeVar("_Schema")


def open_binary(path: Path) -> IO[bytes]:
    """Open a file for reading, unpacking it if it is gzipped, whatever its name."""
    try:
        with path.open("rb") as file:
            packed = file.read(2) == b"\x1f\x8b"
        return cast(IO[bytes], gzip.open(path)) if packed else path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


def read_blocks(path: Path) -> Iterator[bytes]:
    """The content, piece by piece. A gzip file that is cut short gives what it has."""
    with open_binary(path) as file:
        try:
            while block := cast(io.BufferedIOBase, file).read1(1 << 16):
                yield block
        except EOFError:
            return
        except (OSError, zlib.error) as error:
            raise InputError(f"{path}: damaged: {error}") from None


def read_start(path: Path, size: int) -> bytes:
    """Up to `size` bytes of content."""
    content = bytearray()
    for block in read_blocks(path):
        content += block
        if len(content) >= size:
            break
    return bytes(content[:size])


def decode(content: bytes) -> str:
    """Text with Unix line ends, by its byte-order mark; else UTF-16, UTF-8 or a code page.

    What cannot be told for sure becomes U+FFFD, and never other letters than were meant.
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    sample = content[:200]
    if encoding is None and sample.count(0) > len(sample) // 3:
        encoding = "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    text = content.decode(encoding or "utf-8", "replace")
    if encoding is None and _UNKNOWN in text[:-1]:  # the last character may be cut in two
        text = _in_code_page(content, text)
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a\0")


def _in_code_page(content: bytes, as_utf_8: str) -> str:
    """By this computer's code page if it has one, or by Windows-1252 if the text looks Western."""
    if as_utf_8.count(_UNKNOWN) <= len(re.findall(r"[^\0-\x7f\ufffd]", as_utf_8)):
        return as_utf_8  # a stray byte does not make UTF-8 another encoding
    own = codecs.lookup(locale.getencoding()).name
    if own not in ("utf-8", "ascii", "cp1252"):
        return content.decode(own, "replace")
    return content.decode("ascii" if _NOT_WESTERN.search(content) else "cp1252", "replace")


def legible(name: str, place: object) -> str:
    """A name from a file, unless `decode` could not read all of it."""
    if _UNKNOWN in name:
        raise InputError(f"{place}: {name!r} is in an unknown encoding; save the file as UTF-8")
    return name


def _read_all(path: Path) -> bytes:
    content = read_start(path, MOST_TEXT_BYTES + 1)
    if len(content) > MOST_TEXT_BYTES:
        raise InputError(f"{path}: more than {MOST_TEXT_BYTES >> 20} MiB of text; split the file")
    return content


def read_text(path: Path) -> str:
    return decode(_read_all(path))


def parse_json(text: str, name: object) -> Any:
    """A key whose value is null is left out, as if it had not been written."""
    try:
        return json.loads(
            text, object_pairs_hook=lambda pairs: {k: v for k, v in pairs if v is not None}
        )
    except json.JSONDecodeError as error:
        legible(text[max(error.pos - 2, 0) : error.pos + 2], f"{name}: line {error.lineno}")
        raise InputError(f"{name}: line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: the JSON is nested too deeply or holds a huge number") from None


def read_toml(path: Path) -> dict[str, Any]:
    """Only comments may be in an unknown encoding."""
    text = decode(content := _read_all(path))
    if _UNKNOWN.encode() not in content:
        for number, line in enumerate(text.split("\n"), 1):
            legible(_TOML_COMMENT.sub(r"\1", line).strip(), f"{path}: line {number}")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: the TOML is nested too deeply") from None


class NewerFormatError(InputError):
    """The file is not broken, and must be left as it is."""


def check_version(version: object, known: int, name: object) -> None:
    """Refuse a file of a later format than this release knows. None is a file that gives none."""
    if version is None:
        return
    if not (digits := str(version).removesuffix(".0")).isdecimal():
        raise InputError(f"{name}: version: {version!r} is not a whole number")
    if int(digits) > known:
        raise NewerFormatError(f"{name}: version {digits} needs a newer Crossfix")


def convert(document: object, schema: type[_Schema], name: object) -> _Schema:
    """Check a parsed document against its schema. The error names the key and the cause."""
    try:
        return msgspec.convert(document, schema, strict=False)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).replace("`", "").partition(" - at $")
        raise InputError(f"{name}: {place.lstrip('.') or 'top level'}: {cause}") from None


@dataclass(frozen=True)
class TableRow:
    """The cells of one line by column name, which is in lower case."""

    place: str
    cells: dict[str, str]
    decimal_comma: bool

    def blank(self, column: str) -> bool:
        return self.cells.get(column, "").lower() in ("", "nan", "na", "n/a", "null", "#n/a")

    def number(self, column: str) -> float:
        cell = self.cells.get(column, "")
        plain = re.sub(r"[\s']", "", cell).replace("\N{MINUS SIGN}", "-")
        if "," in plain and "." in plain:  # the later mark is the decimal one
            plain = plain.replace("," if plain.rfind(",") < plain.rfind(".") else ".", "")
        elif not self.decimal_comma and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", plain):
            raise InputError(
                f"{self.place}: {column} is {cell!r}, where the comma may mark decimals or "
                "thousands; save the numbers with a decimal point"
            )
        try:
            value = float(plain.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{self.place}: {column} is {cell!r}, which is not a number")
        return value

    def seconds(self, column: str) -> float:
        """A number, or an ISO 8601 time: Unix seconds, or with no date those since midnight."""
        cell = self.cells.get(column, "")
        if re.match(r"\d\d:\d\d:\d\d", cell):
            cell = f"1970-01-01T{cell}"
        if re.match(r"\d{4}-\d\d-\d\d", cell) and (seconds := iso_seconds(cell)) is not None:
            return seconds
        return self.number(column)


def iso_seconds(text: str) -> float | None:
    """Unix seconds of an ISO 8601 time, which is UTC unless it says otherwise."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def find_header(lines: Sequence[str], required: Sequence[str]) -> tuple[int, str, list[str]] | None:
    """The index, delimiter and names of the first line that has all the required columns."""
    for index, line in enumerate(lines[:MOST_TITLE_LINES]):
        for delimiter in ",;\t|":
            cells = (cell.strip().strip('"').strip() for cell in line.split(delimiter))
            names = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]
            if set(required) <= set(names):
                return index, delimiter, names
    return None


def read_table(path: Path, required: Sequence[str]) -> Iterator[TableRow]:
    """The rows of a CSV file as people save it. A last line that is cut short is left out."""
    lines = read_text(path).split("\n")
    header = find_header(lines, required)
    if header is None:
        found = {name: find_header(lines, [name]) for name in required}
        line = min((one[0] + 1 for one in found.values() if one), default=1)
        missing = [name for name in required if not found[name]] or required
        raise InputError(f"{path}: line {line}: no header with the columns {', '.join(missing)}")
    start, delimiter, names = header
    if twice := [name for name in required if names.count(name) > 1]:
        raise InputError(f"{path}: line {start + 1}: the column {twice[0]} appears twice")
    needed = max(map(names.index, required)) + 1
    reader = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            cells, line = [cell.strip() for cell in raw], start + 1 + reader.line_num
            if not any(cells) or _COMMENT.match(cells[0]) or lines[line - 1] == lines[start]:
                continue
            if len(cells) < needed and line == len(lines):
                return
            place = f"{path}: line {line}"
            if len(cells) < needed or any(cells[len(names) :]):
                raise InputError(f"{place}: {len(cells)} cells under {len(names)} column names")
            yield TableRow(place, dict(zip(names, cells, strict=False)), delimiter == ";")
    except csv.Error as error:
        raise InputError(f"{path}: line {start + 1 + reader.line_num}: {error}") from None
