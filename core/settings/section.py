"""How a setting is declared. Validation, `--set` and the settings dialog all read this."""

import msgspec


class Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A group of settings. Each field is `name: Annotated[type, about(...)] = default`."""


def about(
    text: str, unit: str = "", low: float | None = None, high: float | None = None
) -> msgspec.Meta:
    """A setting's help, its unit and its inclusive range."""
    return msgspec.Meta(description=text, ge=low, le=high, extra={"unit": unit})
