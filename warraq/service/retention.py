"""--retain: deleting documents some days after they were last sent, read or edited."""

import logging
import time

from warraq.common.errors import ServiceError
from warraq.common.store import keys
from warraq.common.store.documents import Store, now
from warraq.common.store.errors import NotFoundError, UnreadableRecordError
from warraq.common.store.records import Record
from warraq.service.intake import Intake
from warraq.service.settings import Settings
from warraq.workers.queues.redis_state import RedisState

log = logging.getLogger(__name__)

DAY = 24 * 3600
SHORTEST_REST, LONGEST_REST = 1, 3600


def run_retention(settings: Settings) -> None:
    intake, seconds = (
        Intake(settings, settings.open_store(), RedisState(settings.redis)),
        settings.retain * DAY,
    )
    while True:
        try:
            delete_older(intake, now() - round(seconds * 1e6))
        except ServiceError as error:
            log.warning("%s", error)
        time.sleep(min(max(seconds / 10, SHORTEST_REST), LONGEST_REST))


def delete_older(intake: Intake, limit: int) -> None:
    """Unfinished documents stay, and so do those that somebody still edits or whose webhook is owed."""
    store = intake.store
    for _, record in store.newest(keys.cursor_before(limit)):
        try:
            if _is_spent(store, record, limit):
                intake.expire(record)
        except (NotFoundError, UnreadableRecordError) as error:
            log.warning("%s", error, extra={"document": record.id})


def _is_spent(store: Store, record: Record, limit: int) -> bool:
    if record.finished is None or max(record.finished, record.resent) >= limit:
        return False
    if store.blobs.read(keys.WEBHOOK) is not None and store.blobs.read(keys.of_delivery(record)):
        return False
    return all(store.edits(record, number).time < limit for number in store.edited_pages(record))
