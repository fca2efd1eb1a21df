"""Which panel is in which dock, as the preferences keep it. A panel is known by its title."""

from itertools import count
from typing import Annotated, Literal

import msgspec

Area = Literal["left", "side", "lower", "below"]  # "lower" is under "side"; "below" the picture
SIZES: dict[str, int] = {"left": 380, "side": 410, "lower": 240, "below": 220}  # pixels, at first
_Pixels = Annotated[int, msgspec.Meta(ge=-100_000, le=100_000)]


class Group(msgspec.Struct, omit_defaults=True):
    """The tabs of one dock."""

    panels: list[str] = []
    front: str = ""
    size: _Pixels | None = None  # across an area
    box: tuple[_Pixels, _Pixels, _Pixels, _Pixels] | None = None  # x, y, width, height if afloat


class DockLayout(msgspec.Struct):
    """`groups` is by place: an area, or any other name for a floating window.

    A closed panel keeps its place, and so does one that this input has no use for.
    """

    groups: dict[str, Group] = {}
    closed: set[str] = set()

    @classmethod
    def read(cls, stored: object) -> "DockLayout":
        """What makes no sense gives the usual layout."""
        try:
            layout = msgspec.convert(stored, cls)
        except msgspec.ValidationError:
            return cls()
        titles = [title for group in layout.groups.values() for title in group.panels]
        return layout if len(titles) == len(set(titles)) else cls()

    def stored(self) -> dict[str, object]:
        return {"closed": sorted(self.closed), "groups": msgspec.to_builtins(self.groups)}

    def group(self, place: str) -> Group:
        return self.groups.setdefault(place, Group())

    def place_of(self, title: str) -> str | None:
        return next((place for place, one in self.groups.items() if title in one.panels), None)

    def admit(self, title: str, home: Area, closed: bool) -> None:
        """Give a panel its usual place, unless it has one."""
        if self.place_of(title) is None:
            self.group(home).panels.append(title)
            if closed:
                self.closed.add(title)

    def move(self, title: str, place: str, before: str | None = None) -> None:
        """Put a panel in front there. Its tab goes before another's, or else last."""
        origin, panels = self.place_of(title), self.group(place).panels
        if origin is not None and before != title:
            self.groups[origin].panels.remove(title)
            if self.groups[origin].front == title:
                self.groups[origin].front = ""
            panels.insert(panels.index(before) if before in panels else len(panels), title)
            if origin not in SIZES and not self.groups[origin].panels:
                del self.groups[origin]
        self.bring_forward(title)

    def bring_forward(self, title: str) -> None:
        if (place := self.place_of(title)) is not None:
            self.groups[place].front = title
            self.closed.discard(title)

    def new_window(self, box: tuple[int, int, int, int]) -> str:
        """A place that floats there."""
        place = next(name for n in count(1) if (name := f"window-{n}") not in self.groups)
        self.groups[place] = Group(box=box)
        return place
