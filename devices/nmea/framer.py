"""From a noisy byte stream to checked NMEA 0183 sentences, and from fields to a sentence."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from operator import xor

LONGEST_LINE = 1024  # the standard says 82, which real instruments exceed
SENTENCE = re.compile(rb"[$!]([A-Z0-9]{4,8},[^$!*\\\x00-\x1f\x7f-\xff]*)(?:\*([0-9A-Fa-f]{1,2}))?")
_LINE_END = re.compile(rb"[\r\n]+")
_FINISHED = re.compile(rb"^(?!\s*#).*[$!][^$!*\\]*\*[0-9A-Fa-f]{2}\Z")
_TAG_BLOCK = re.compile(rb"\\[^\\$!]*\\")


def checksum(body: bytes) -> int:
    return reduce(xor, body, 0)


def sentence(*fields: str, start: str = "$") -> bytes:
    """A whole sentence, with checksum and line end."""
    body = ",".join(fields).encode("ascii", "replace")
    return b"%s%s*%02X\r\n" % (start.encode(), body, checksum(body))


def coordinate(degrees: float, digits: int, hemispheres: str) -> tuple[str, str]:
    """The two fields of a latitude (2, "NS") or a longitude (3, "EW")."""
    whole, minutes = divmod(round(abs(degrees) * 60, 5), 60)
    return f"{whole:0{digits}.0f}{minutes:08.5f}", hemispheres[degrees < 0]


def holds_sentence(data: bytes) -> bool:
    """Whether there is a sentence with a right checksum anywhere in the data."""
    return any(
        match[2] and int(match[2], 16) == checksum(match[1]) for match in SENTENCE.finditer(data)
    )


class Framer:
    """Keeps the unfinished line of one link, and counts what it rejects by cause."""

    def __init__(self, rejected: Counter[str]) -> None:
        self.unchecked = 0  # whole sentences, rejected only for having no checksum
        self._rest = b""
        self._rejected = rejected

    def sentences(self, data: bytes, need_checksum: bool) -> Iterator[bytes]:
        """The bodies of the sentences that these bytes complete: no `$` and no checksum."""
        *lines, self._rest = _LINE_END.split(self._rest + data)
        if _FINISHED.search(self._rest[-LONGEST_LINE:]):  # datagrams often have no line end
            lines.append(self._rest)
            self._rest = b""
        elif len(self._rest) > LONGEST_LINE:
            self._rest = b""
            self._rejected["not a sentence"] += 1
        for line in lines:
            if line.strip() and not line.lstrip().startswith(b"#"):
                yield from self._checked(_TAG_BLOCK.sub(b"", line), need_checksum)

    def _checked(self, line: bytes, need_checksum: bool) -> Iterator[bytes]:
        """A line counts as rejected once, however many broken pieces it has."""
        fault: str | None = "not a sentence"
        for match in SENTENCE.finditer(line):
            if match[2] is not None and int(match[2], 16) != checksum(match[1]):
                fault = "wrong checksum"
            elif match[2] is None and (need_checksum or line[match.end() :].strip()):
                fault = "no checksum"
                self.unchecked += not line[match.end() :].strip()
            else:
                fault = None
                yield match[1].rstrip()
        if fault:
            self._rejected[fault] += 1
