"""How fast the firm's own rides were: the `[traffic]` table."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Traffic:
    """With no keys set, driving times are those of `[travel]`."""
