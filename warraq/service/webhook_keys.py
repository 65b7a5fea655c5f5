"""The keys that a webhook's secret stands for."""

import base64
from contextlib import suppress

from warraq.common.errors import SettingError
from warraq.service.settings import SHORTEST_TOKEN

ENCODED = "whsec_"
_SHORTEST_DECODED = SHORTEST_TOKEN * 3 // 4


def keys_of(secret: str) -> list[bytes]:
    """Without the prefix it has two: its own bytes, and what Standard Webhooks libraries decode it to."""
    with suppress(ValueError):
        if secret.startswith(ENCODED):
            text = secret.removeprefix(ENCODED)
            keys = [base64.b64decode(text + "=" * (-len(text) % 4), validate=True)]
        else:
            keys = [secret.encode(), *_as_libraries_read(secret)]
        if len(keys[0]) >= SHORTEST_TOKEN:
            return keys
    raise SettingError(
        f"the webhook's secret must be {ENCODED} and base64, or {SHORTEST_TOKEN} or more characters; "
        f"make one with `echo {ENCODED}$(openssl rand -base64 32)`"
    )


def _as_libraries_read(secret: str) -> list[bytes]:
    """They pass over what is not base64, which may leave too little to sign with."""
    with suppress(ValueError):
        if len(key := base64.b64decode(f"{secret}==")) >= _SHORTEST_DECODED:
            return [key]
    return []
