"""What proofreaders teach the service: words, and a reader."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query

from warraq.common import arabic
from warraq.common.errors import SettingError
from warraq.common.store import keys
from warraq.common.store.errors import ConflictError
from warraq.common.store.records import Collection
from warraq.lm_build.extra import NO_EXTRA, can_train
from warraq.review import training
from warraq.service.api import lanes
from warraq.service.api.context import Service
from warraq.workers.collection import reader_for

MOST_WORDS = 50_000

router = APIRouter()

Listed = Annotated[str, Query(max_length=200)]


@router.get("/words")
def get_words(service: Service) -> list[str]:
    service.store.check()
    return list(service.store.collection().words)


@router.post("/words")
def add_word(service: Service, word: Listed) -> str:
    """Gives the word as it is listed."""
    core = arabic.bare(arabic.split_affixes(word)[1])
    if not core.isalpha() or len(core) > arabic.LONGEST_WORD:
        raise SettingError(f"the word list takes single words of up to {arabic.LONGEST_WORD} letters")

    def change(old: Collection) -> Collection:
        if len(old.words) >= MOST_WORDS:
            raise ConflictError(f"the word list holds {MOST_WORDS:,} words at most; move them to --words")
        return replace(old, words=tuple(sorted({*old.words, core})))

    service.store.change(keys.COLLECTION, Collection(), change)
    return core


@router.delete("/words", status_code=204)
def remove_word(service: Service, word: Listed) -> None:
    service.store.change(
        keys.COLLECTION,
        Collection(),
        lambda old: replace(old, words=tuple(w for w in old.words if w != word)),
    )


@router.get("/training")
def get_training(service: Service) -> dict[str, Any]:
    last = training.last_training(service.store, service.settings.folder)
    return _shown(last) | {
        "finished": last.finished and _shown(last.finished),
        "inUse": reader_for(service.settings.options, service.store.usable_collection()),
        "canTrain": can_train(),
    }


def _shown(run: training.Training) -> dict[str, Any]:
    """`trained_from` is a path on the service's machines."""
    return {name: value for name, value in vars(run).items() if name not in ("trained_from", "earlier")}


@router.get("/training/pages")
@lanes.BOOK_SEARCHES
def get_training_pages(service: Service) -> dict[str, int]:
    return {"checked": training.count_checked(service.store), "needed": training.FEWEST_PAGES}


@router.post("/training", status_code=202)
def start_training(service: Service) -> None:
    if not can_train():
        raise ConflictError(NO_EXTRA)
    training.start(service)


@router.delete("/training", status_code=204)
def stop_training(service: Service) -> None:
    training.stop(service.store)


@router.put("/reader", status_code=204)
def use_reader(service: Service, digest: str = "") -> None:
    """Without a digest, the service goes back to its own."""
    last = training.last_training(service.store, service.settings.folder).finished or training.Training()
    if digest not in ("", last.reader):
        raise ConflictError("another reader has been trained since; look at its figures first")
    service.store.change(
        keys.COLLECTION, Collection(), lambda old: replace(old, reader=digest, trained_from=last.trained_from)
    )
