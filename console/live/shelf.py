"""The profiles that Crossfix keeps for the user."""

import re
from pathlib import Path

from console.home import config_folder
from core.errors import InputError
from devices.links.profiles import Profile, read_profile
from devices.storage import set_aside
from devices.text import NewerFormatError


def folder() -> Path:
    return config_folder() / "profiles"


def path_for(name: str) -> Path:
    stem = re.sub(r"\W+", "-", name.casefold()).strip("-")
    return folder() / f"{stem or 'profile'}.toml"


def load(path: Path) -> Profile:
    """One of ours that is broken is kept aside. Anyone else's file is left alone."""
    try:
        return read_profile(path)
    except InputError as error:
        if isinstance(error, NewerFormatError) or path.parent != folder():
            raise
        try:
            aside = set_aside(path)
        except OSError:
            raise error from None
        raise InputError(f"{error}. It is kept as {aside.name}.") from None


def saved() -> tuple[dict[Path, Profile], list[str]]:
    """Those that can be read, and what is wrong with the others."""
    profiles, problems = {}, []
    for path in sorted(folder().glob("*.toml")):
        try:
            profiles[path] = load(path)
        except InputError as error:
            problems.append(str(error))
    return profiles, problems


def find(name: str) -> Profile:
    """By the name of a file, or of a saved profile."""
    if Path(name).is_file():
        return load(Path(name))
    if path_for(name).is_file():
        return load(path_for(name))
    names = ", ".join(sorted(path.stem for path in folder().glob("*.toml")))
    raise InputError(
        f"{name}: no such file or saved profile; "
        + (f"there are {names}" if names else "`crossfix live` alone makes one")
    )
