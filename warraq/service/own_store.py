"""Which store is a service's own, and the terms that it leaves there for `submit` and `Client`."""

import hashlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from warraq.common.errors import ServiceError
from warraq.common.files import replacing
from warraq.common.options import Options
from warraq.common.store.documents import Store
from warraq.common.store.records import Identity, Terms, chosen_options, encode
from warraq.service.settings import Settings

SHARED_LIMITS = ("backlog", "reserve", "max_bytes", "max_pages", "max_pixels")


def with_own_store(settings: Settings) -> Settings:
    """The settings with the id of the store that the data folder has known at this place, or of a new one."""
    if settings.store and not settings.data:
        return replace(settings, store_id=settings.open_store().id)
    with suppress(OSError, msgspec.DecodeError):
        known = msgspec.json.decode(note_of_store(settings).read_bytes(), type=Identity)
        (settings := replace(settings, store_id=known.id)).open_store().blobs.keep_private()
        return settings
    settings = replace(settings, store_id=settings.open_store().id)
    # A full or read-only data folder must not keep the service down.
    with suppress(OSError), replacing(note_of_store(settings)) as temporary:
        temporary.write_bytes(encode(Identity(id=settings.store_id)))
    return settings


def note_of_store(settings: Settings) -> Path:
    place = settings.store if "://" in settings.store else str(Path(settings.store_location).absolute())
    name = hashlib.sha256(place.encode(errors="surrogateescape")).hexdigest()[:8] if settings.store else "own"
    return settings.folder / f"store-{name}.id"


def check_present(settings: Settings, store: Store) -> None:
    try:
        store.check()
    except ServiceError as error:
        raise ServiceError(
            f"{error}, or to start a new store there, remove {note_of_store(settings)}"
        ) from error


def publish_terms(settings: Settings, store: Store) -> None:
    limits = {name: getattr(settings, name) for name in SHARED_LIMITS}
    with suppress(ServiceError):  # The earlier terms stand while the store is away or full.
        store.publish(Terms(options=chosen_options(settings.options), limits=limits))


def on_the_services_terms(settings: Settings, store: Store, given: Collection[str]) -> Settings:
    """The service's options, and those of its limits that the caller has not `given`."""
    terms = store.terms()
    options: dict[str, Any] = {n: v for n, v in terms.options.items() if hasattr(Options, n)}
    limits: dict[str, Any] = {n: v for n, v in terms.limits.items() if n not in given and n in SHARED_LIMITS}
    return replace(settings, options=replace(settings.options, **options), **limits)
