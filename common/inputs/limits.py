"""How large an input may be. Every limit is checked before anything is decoded."""

from dataclasses import dataclass, fields

from warraq.common.errors import InputError, SettingError

LONGEST_SIDE = 32_000
"""OpenCV turns and warps images only up to 32,767 pixels a side."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most pixels on a page, and pages and bytes in a file. A 600 dpi broadsheet has 125M pixels."""

    pixels: int = 400_000_000
    pages: int = 10_000
    bytes: int = 8_000_000_000

    def __post_init__(self) -> None:
        for limit in fields(self):
            if getattr(self, limit.name) < 1:
                raise SettingError(f"the limit on {limit.name} must be at least 1")


DEFAULT_LIMITS = Limits()


def check_pixels(width: float, height: float, limits: Limits, name: str) -> None:
    if not (width >= 1 and height >= 1):
        raise InputError(f"{name}: the page has no area; scan or export it again")
    size = f"{name}: {width:,.0f} x {height:,.0f} pixels"
    if width * height > limits.pixels:
        raise InputError(
            f"{size} is over the limit of {limits.pixels:,}; lower the resolution or raise the limit"
        )
    if max(width, height) > LONGEST_SIDE:
        raise InputError(f"{size} is over the limit of {LONGEST_SIDE:,} a side; cut the page into parts")


def check_pages(count: int, limits: Limits, name: str) -> None:
    if count > limits.pages:
        raise InputError(f"{name}: over the limit of {limits.pages:,} pages; split it or raise the limit")


def check_bytes(count: int, limits: Limits, name: str) -> None:
    if count > limits.bytes:
        raise InputError(f"{name}: over the limit of {limits.bytes:,} bytes; split it or raise the limit")
