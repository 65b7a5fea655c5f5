"""One part of the service in a process of its own. Each imports only what it needs."""

import logging
import os
import signal
import sys

import msgspec

from warraq.common.errors import WarraqError, one_line
from warraq.common.logs import log_as_json
from warraq.service.settings import Settings
from warraq.workers.processes import Pool
from warraq.workers.queues.messages import QUEUES
from warraq.workers.queues.redis_state import RedisState

SETTINGS_VARIABLE = "_WARRAQ_SETTINGS"
PARSERS = 3


def main(name: str) -> int:
    settings = msgspec.json.decode(os.environ[SETTINGS_VARIABLE], type=Settings)
    if name == "check":
        return _check_models(settings)
    log_as_json(name, settings.log_level)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        return _run(name, settings)
    except WarraqError as error:
        logging.getLogger("warraq").error("%s", error)
        return error.exit_status


def _check_models(settings: Settings) -> int:
    from warraq.workers import pipeline

    logging.basicConfig(format="warraq: %(message)s")
    try:
        pipeline.check(settings.options)
    except WarraqError as error:
        print(f"warraq: {one_line(str(error))}", file=sys.stderr)
        return error.exit_status
    return 0


def _run(name: str, settings: Settings) -> int:
    if name in QUEUES:
        from warraq.workers.queues.worker import run_worker

        return run_worker(
            name,
            redis=settings.redis,
            store=settings.open_store,
            processes=settings.processes,
            batch_size=settings.batch_size,
            time_limit=settings.time_limit,
            limits=settings.limits,
        )
    if name == "sweeper":
        from warraq.workers.queues.sweeper import Policy, run_sweeper

        policy = Policy(settings.attempts, settings.patience, settings.window)
        run_sweeper(settings.redis, settings.open_store(), policy)
    elif name == "metrics":
        from warraq.service.exporter import run_exporter

        run_exporter(settings)
    elif name == "webhook":
        from warraq.service.webhook import run_webhook

        run_webhook(settings)
    elif name == "retention":
        from warraq.service.retention import run_retention

        run_retention(settings)
    else:
        with Pool(PARSERS) as parsers:
            _take_in(name, settings, parsers)
    return 0


def _take_in(name: str, settings: Settings, parsers: Pool) -> None:
    from warraq.service.intake import Intake

    intake = Intake(settings, settings.open_store(), RedisState(settings.redis), parsers)
    if name == "api":
        from warraq.service.api.app import run_api

        run_api(intake)
    else:
        from warraq.service.watcher import Watcher

        Watcher(intake).run()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
