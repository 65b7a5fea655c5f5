"""Blobs in an S3-compatible bucket that honours conditional writes."""

import logging
import os
import random
import shutil
import tempfile
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from urllib.parse import urlsplit

import boto3
from boto3.exceptions import Boto3Error
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from warraq.common.errors import ServiceError
from warraq.common.store.blobs import Change
from warraq.common.store.errors import NotFoundError

log = logging.getLogger(__name__)

KEPT_COPIES, COPY_SECONDS = 8, 300
MOST_RACES, RACE_PAUSE = 20, 0.02
NOT_OFFERED = ("AccessDenied", "NotImplemented", "MethodNotAllowed")
WORTH_KEEPING = 2_000_000
LOST_RACE = ("PreconditionFailed", "ConditionalRequestConflict", "NoSuchKey")


class Bucket:
    """s3://BUCKET/PREFIX; the endpoint and credentials come from the usual AWS_* settings."""

    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        self._url, self._bucket = url, parts.netloc
        self._prefix = f"{parts.path.strip('/')}/".lstrip("/")
        self._copies: OrderedDict[str, IO[bytes]] = OrderedDict()
        self._copying = threading.Lock()
        self._expiry: threading.Timer | None = None
        self._is_versioned: bool | None = None
        self._quotes_tags = True
        with self._explained():
            config = Config(connect_timeout=5, read_timeout=30, retries={"mode": "standard"}, **_checksums())
            self._s3 = boto3.session.Session().client("s3", config=config)

    def __str__(self) -> str:
        return self._url

    def read(self, key: str) -> bytes | None:
        return self._read_tagged(key)[0]

    def write(self, key: str, data: bytes) -> None:
        with self._explained():
            self._s3.put_object(**self._at(key), Body=data)

    def update(self, key: str, change: Change) -> bool:
        refused = None
        for attempt in range(MOST_RACES):
            old, tag = self._read_tagged(key)
            if (data := change(old)) is None:
                return False
            # Ceph and Spaces refuse the tag in the quotes that they gave it in.
            if tag == refused:
                self._quotes_tags = not self._quotes_tags
            condition = (
                {"IfNoneMatch": "*"}
                if old is None
                else {"IfMatch": tag if self._quotes_tags else tag.strip('"')}
            )
            with self._explained():
                try:
                    self._s3.put_object(**self._at(key), Body=data, **condition)
                    return True
                except ClientError as error:
                    if error.response["Error"]["Code"] not in LOST_RACE:
                        raise
            refused = tag
            time.sleep(random.uniform(0, RACE_PAUSE * attempt))
        raise ServiceError(
            f"the store {self} refused {MOST_RACES} conditional writes; check that it honours If-Match"
        )

    @contextmanager
    def spool(self) -> Iterator[Path]:
        with self._explained(), tempfile.NamedTemporaryFile(prefix="warraq-") as file:
            yield Path(file.name)

    def adopt(self, key: str, spooled: Path) -> None:
        with self._explained():
            self._s3.upload_file(os.fspath(spooled), **self._at(key))

    @contextmanager
    def local_copy(self, key: str) -> Iterator[Path]:
        # The pages of a long document are read one task each, so its download is kept for the next.
        with self._copying:
            copy = self._copies.pop(key, None)
        copy = copy or self._download(key)
        try:
            yield Path(copy.name)
        finally:
            with self._copying:
                self._copies[key] = copy
                if copy.tell() < WORTH_KEEPING:
                    self._copies.pop(key).close()
                elif len(self._copies) > KEPT_COPIES:
                    self._copies.popitem(last=False)[1].close()
                self._expire_copies_later()

    def keys(self, folder: str, after: str = "") -> Iterator[str]:
        start = f"{self._prefix}{folder}/"
        with self._explained():
            listing = self._s3.get_paginator("list_objects_v2")
            for part in listing.paginate(Bucket=self._bucket, Prefix=start, StartAfter=start + after):
                yield from (item["Key"].removeprefix(start) for item in part.get("Contents", ()))

    def delete(self, key: str) -> None:
        with self._explained():
            self._s3.delete_object(**self._at(key))
        self._delete_versions(key, lambda found: found == key)

    def delete_if(self, key: str, is_meant: Callable[[bytes], bool]) -> bool:
        data, tag = self._read_tagged(key)
        if data is None or not is_meant(data):
            return False
        with self._explained():
            try:
                self._s3.delete_object(**self._at(key), IfMatch=tag)
            except ClientError:
                if self._read_tagged(key)[1] != tag:
                    return False
                # It has not changed, so this server takes no condition on a deletion.
                self._s3.delete_object(**self._at(key))
        self._delete_versions(key, lambda found: found == key)
        return True

    def delete_folder(self, folder: str) -> None:
        for key in list(self.keys(folder)):
            with self._explained():
                self._s3.delete_object(**self._at(f"{folder}/{key}"))
        self._delete_versions(f"{folder}/", lambda _: True)
        self._drop_copies()

    def keep_private(self) -> None:
        """Nothing to do: the bucket's own policy decides."""

    def free_bytes(self) -> None:
        return None

    def tidy(self) -> None:
        """Nothing to do: a bucket's lifecycle rule removes unfinished uploads."""

    def _delete_versions(self, start: str, is_meant: Callable[[str], bool]) -> None:
        """In a versioned bucket, deleting only hides."""
        with self._explained():
            try:
                if self._is_versioned is None:
                    self._is_versioned = "Status" in self._s3.get_bucket_versioning(Bucket=self._bucket)
                listing = self._s3.get_paginator("list_object_versions")
                parts = (
                    listing.paginate(Bucket=self._bucket, Prefix=self._prefix + start)
                    if self._is_versioned
                    else ()
                )
                for item in [
                    item
                    for part in parts
                    for kind in ("Versions", "DeleteMarkers")
                    for item in part.get(kind, ())
                ]:
                    if is_meant(item["Key"].removeprefix(self._prefix)):
                        self._s3.delete_object(
                            Bucket=self._bucket, Key=item["Key"], VersionId=item["VersionId"]
                        )
            except ClientError as error:
                if error.response["Error"]["Code"] not in NOT_OFFERED:
                    raise
                self._is_versioned = False
                log.warning("if %s keeps versions, deleted documents stay in it: %s", self, error)

    def _expire_copies_later(self) -> None:
        """A copy must not outlast its document, of whose deletion this process hears nothing."""
        if self._copies and not (self._expiry and self._expiry.is_alive()):
            self._expiry = threading.Timer(COPY_SECONDS, self._drop_copies)
            self._expiry.daemon = True
            self._expiry.start()

    def _drop_copies(self) -> None:
        with self._copying:
            while self._copies:
                self._copies.popitem()[1].close()

    def _at(self, key: str) -> dict[str, str]:
        return {"Bucket": self._bucket, "Key": self._prefix + key}

    def _read_tagged(self, key: str) -> tuple[bytes | None, str]:
        with self._explained():
            try:
                found = self._s3.get_object(**self._at(key))
            except self._s3.exceptions.NoSuchKey:
                return None, ""
            return found["Body"].read(), found["ETag"]

    def _download(self, key: str) -> IO[bytes]:
        with self._explained():
            try:
                body = self._s3.get_object(**self._at(key))["Body"]
            except self._s3.exceptions.NoSuchKey as error:
                raise NotFoundError(
                    f"the store has no {key}; delete the document and submit it again"
                ) from error
            copy = tempfile.NamedTemporaryFile(prefix="warraq-")  # noqa: SIM115 (outlives this call)
            shutil.copyfileobj(body, copy)
            copy.flush()
            return copy

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (Boto3Error, BotoCoreError, ClientError, OSError) as error:
            raise ServiceError(
                f"cannot use the store {self}: {error}; "
                "check that the bucket exists, the AWS_* settings, and the room in the temporary folder"
            ) from error


def _checksums() -> dict[str, str]:
    """By default boto3 sends bodies in chunks that end in a checksum, which some Ceph gateways refuse."""
    settings = ("request_checksum_calculation", "response_checksum_validation")
    return {name: os.getenv(f"AWS_{name.upper()}") or "when_required" for name in settings}
