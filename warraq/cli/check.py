"""`warraq check`."""

import sys
from typing import Any

import click

from warraq.cli.service_flags import service_flags
from warraq.common.errors import ServiceError, one_line
from warraq.service.settings import Settings


@click.command()
@service_flags("data", "store")
@click.option("--repair", is_flag=True, help="Mend what can be mended without loss.")
def command(repair: bool, **given: Any) -> None:
    """Report what is damaged or missing in the service's store, a line each. The service may be running.

    \b
    warraq check --data /srv/warraq

    Every original is compared with its checksum, and every result and edit is opened. --repair lists and
    queues documents that dropped out, and has lost pages read again. The exit status is 5 if damage remains.
    """
    from tqdm import tqdm

    from warraq.common.store.documents import Store
    from warraq.service.checking import find_damage

    store, left, mended, documents = Store.existing(Settings(**given).store_location), 0, 0, 0
    with tqdm(unit="document", disable=None, leave=False) as bar:

        def count() -> None:
            nonlocal documents
            documents += 1
            bar.update()

        for damage in find_damage(store, count):
            if repair and damage.repair:
                damage.repair()
                mended, outcome = mended + 1, "; repaired"
            else:
                left, outcome = left + 1, "; --repair mends this" if damage.repair else ""
            tqdm.write(f"{damage.document}\t{one_line(damage.problem)}{outcome}")
    click.echo(f"warraq: documents: {documents:,}, faults: {left + mended:,}, repaired: {mended:,}", err=True)
    sys.exit(ServiceError.exit_status if left else 0)
