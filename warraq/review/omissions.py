"""Work on many pages goes on past one that cannot be read, and says what it left out."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from warraq.common.errors import WarraqError
from warraq.common.store.documents import Store
from warraq.common.store.records import Record

log = logging.getLogger(__name__)


@contextmanager
def omitting_faults(
    store: Store, record: Record, number: int, omitted: list[str] | None = None
) -> Iterator[None]:
    """A page's own fault ends the block, and is logged and added to `omitted`."""
    try:
        yield
    except WarraqError as error:
        store.check()  # If the store went away, every page would be left out.
        omission = f"{record.name}, page {number} is left out: {str(error).removeprefix(f'{record.name}: ')}"
        log.warning("%s", omission, extra={"document": record.id, "page": number})
        if omitted is not None:
            omitted.append(omission)
