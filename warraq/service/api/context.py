"""What routes ask for by their parameters' types."""

from typing import Annotated

from fastapi import Depends, Request

from warraq.common.store.records import Record
from warraq.service.intake import Intake


async def _intake(request: Request) -> Intake:
    intake: Intake = request.app.state.intake
    return intake


Service = Annotated[Intake, Depends(_intake)]
"""Has the `settings`, the `store` and the `redis_state`."""


def _record(id: str, service: Service) -> Record:
    return service.store.get(id)


StoredDocument = Annotated[Record, Depends(_record)]
"""The document that the path's {id} names."""
