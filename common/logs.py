"""The service's logs: one JSON object a line, on standard error."""

import json
import logging
from datetime import UTC, datetime

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message", "data"}


class _JsonFormatter(logging.Formatter):
    def __init__(self, part: str) -> None:
        super().__init__()
        self._part = part

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "part": self._part,
            "pid": record.process,
            "message": record.getMessage(),
        }
        entry |= {name: value for name, value in vars(record).items() if name not in _STANDARD}
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        line = json.dumps(entry, ensure_ascii=False, default=str)
        # Arabic stays legible; whatever could drive a terminal or reorder the line is escaped.
        return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in line)


def log_as_json(part: str, level: str) -> None:
    """Fields passed as `extra`, such as `document` and `page`, become keys."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter(part))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("warraq").setLevel(level.upper())
    logging.captureWarnings(True)
