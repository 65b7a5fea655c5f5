"""The store's refusals, told apart so that each has its own HTTP status."""

from warraq.common.errors import ServiceError, WarraqError


class NotFoundError(WarraqError):
    """No such document or page."""


class ConflictError(WarraqError):
    """The document is not in the state that the request needs, or someone else changed it first."""


class StoreFullError(ServiceError):
    """The store's disk has no room."""


class UnreadableRecordError(ServiceError):
    """One record is damaged or from a later release; the rest of the store is unaffected."""
