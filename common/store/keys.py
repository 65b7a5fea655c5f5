"""Where things lie in the store. docs/operations.md says what each holds."""

from warraq.common.store.records import Record, Ticket

IDENTITY, TERMS, COLLECTION, TRAINING = "store.json", "terms.json", "collection.json", "training.json"
WEBHOOK = "webhook"
"""An empty file. While it is there, each finished run leaves a delivery in the outbox."""
OUTBOX, READERS = "outbox", "readers"

_END_OF_TIME = 10**16 - 1


def of_record(document: str) -> str:
    """A document exists exactly when this does."""
    return f"documents/{document[:2]}/{document}.json"


def folder(owner: Record | Ticket) -> str:
    return f"documents/{owner.id[:2]}/{owner.id}-{owner.created}"


def of_original(record: Record) -> str:
    return f"{folder(record)}/original"


def of_page(record: Record, kind: str, number: int) -> str:
    return f"{folder(record)}/{kind}/{number}.json"


def history(record: Record, number: int) -> str:
    return f"{folder(record)}/history/{number}"


def of_revision(record: Record, number: int, revision: int) -> str:
    return f"{history(record, number)}/{revision}.json"


def replacements(record: Record) -> str:
    """Those that have begun and not yet reached all their pages."""
    return f"{folder(record)}/replacing"


def of_ticket(ticket: Ticket) -> str:
    return f"open/{ticket}"


def of_delivery(record: Record) -> str:
    return f"{OUTBOX}/{record.run}-{record.id}"


def of_reader(digest: str) -> str:
    return f"{READERS}/{digest}.onnx"


def in_index(owner: Record | Ticket) -> str:
    return f"index/{_shelved(owner.created)}-{owner.id}"


def cursor_before(time: int) -> str:
    """The cursor after which a listing has only older documents."""
    return f"{_shelved(min(max(time, 0), _END_OF_TIME))}-g".replace("/", ".")  # After every hexadecimal id.


def _shelved(time: int) -> str:
    # Folders of about a day and a quarter of an hour keep each listing short.
    age = f"{_END_OF_TIME - time:016d}"
    return f"{age[:5]}/{age[5:7]}/{age[7:]}"
