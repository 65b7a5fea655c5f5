"""Search across all documents."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query, Request

from warraq.common.store.errors import UnreadableRecordError
from warraq.service.api import lanes
from warraq.service.api.context import Service
from warraq.service.intake import Intake
from warraq.service.search.index import DamagedIndexError
from warraq.service.search.indexer import Indexer
from warraq.service.search.matching import Hit, parse

router = APIRouter(tags=["documents"])

PATIENCE = 0.25
"""Seconds for which a search waits for the index, so that it finds what was finished or typed just now."""


@dataclass(frozen=True)
class Hits:
    hits: list[Hit]
    next: str | None
    complete: bool
    """False while the index is behind the store, as when it is built again."""
    cause: str | None = None
    """What keeps it behind, such as a full disk."""


@router.get("/v1/search")
@lanes.SEARCHES
def search(
    request: Request,
    service: Service,
    q: Annotated[str, Query(max_length=1000, description='Words that share a page; "a phrase" in quotes.')],
    document: Annotated[str | None, Query(pattern="^[0-9a-f]{32}$", description="Only in this one.")] = None,
    limit: Annotated[int, Query(ge=1, le=200)] = 20,
    cursor: Annotated[str, Query(pattern="^[0-9]{0,18}$", description="An answer's `next`.")] = "",
) -> Hits:
    """The pages that hold the words, from the newest document. There are more while `next` is not null."""
    indexer: Indexer = request.app.state.indexer
    service.store.check()
    phrases, is_complete = parse(q), indexer.is_current(PATIENCE)
    fault = indexer.fault
    is_complete, cause = is_complete and not fault, str(fault) if fault else None
    if not indexer.is_searchable:
        if fault:
            raise type(fault)(cause)
        return Hits([], None, False)
    if not phrases:
        return Hits([], None, is_complete, cause)
    try:
        hits, after = indexer.index.search(phrases, limit, int(cursor) if cursor else None, document)
    except DamagedIndexError as error:
        indexer.rebuild(error)
        return Hits([], None, False, str(error))
    # Whoever deleted a document may have had no way to tell this index.
    gone = {id for id in {hit.id for hit in hits} if not _is_stored(service, id)}
    for id in gone:
        indexer.notice(id)
    return Hits(
        [hit for hit in hits if hit.id not in gone], str(after) if after else None, is_complete, cause
    )


def _is_stored(service: Intake, document: str) -> bool:
    with suppress(UnreadableRecordError):
        return service.store.find(document) is not None
    return False
