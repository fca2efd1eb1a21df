"""Numbers as the Lab writes them: with a true minus sign, and never minus zero."""

import math


def number(value: float, decimals: int, sign: str = "") -> str:
    return f"{value:{sign}z.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def degrees(angle: float, decimals: int = 0) -> str:
    return f"{number(math.degrees(angle), decimals)}°"
