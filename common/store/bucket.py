"""Blobs in an S3-compatible bucket that honours conditional writes."""

import os
import shutil
import tempfile
import threading
from collections import OrderedDict
from collections.abc import Iterator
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

KEPT_COPIES = 8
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
        with self._explained():
            config = Config(connect_timeout=5, read_timeout=30, retries={"mode": "standard"})
            self._s3 = boto3.session.Session().client("s3", config=config)

    def __str__(self) -> str:
        return self._url

    def read(self, key: str) -> bytes | None:
        return self._read_tagged(key)[0]

    def write(self, key: str, data: bytes) -> None:
        with self._explained():
            self._s3.put_object(**self._at(key), Body=data)

    def update(self, key: str, change: Change) -> bool:
        while True:
            old, tag = self._read_tagged(key)
            if (data := change(old)) is None:
                return False
            condition = {"IfNoneMatch": "*"} if old is None else {"IfMatch": tag}
            with self._explained():
                try:
                    self._s3.put_object(**self._at(key), Body=data, **condition)
                    return True
                except ClientError as error:
                    if error.response["Error"]["Code"] not in LOST_RACE:
                        raise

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

    def keys(self, folder: str, after: str = "") -> Iterator[str]:
        start = f"{self._prefix}{folder}/"
        with self._explained():
            listing = self._s3.get_paginator("list_objects_v2")
            for part in listing.paginate(Bucket=self._bucket, Prefix=start, StartAfter=start + after):
                yield from (item["Key"].removeprefix(start) for item in part.get("Contents", ()))

    def delete(self, key: str) -> None:
        with self._explained():
            self._s3.delete_object(**self._at(key))

    def delete_folder(self, folder: str) -> None:
        for key in list(self.keys(folder)):
            self.delete(f"{folder}/{key}")

    def free_bytes(self) -> None:
        return None

    def tidy(self) -> None:
        """Nothing to do: a bucket's lifecycle rule removes unfinished uploads."""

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
