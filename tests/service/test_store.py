import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ops.harness import wait_for
from tests.service.support import add, finish, page_of, scan
from warraq.common.errors import ServiceError, SettingError
from warraq.common.options import Options
from warraq.common.store.documents import Store
from warraq.common.store.errors import ConflictError, NotFoundError
from warraq.common.store.folder import Folder
from warraq.common.store.records import Ticket, document_id


@pytest.fixture(scope="module")
def s3(tmp_path_factory):
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    nothing = str(tmp_path_factory.mktemp("aws") / "none")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": "test",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": nothing,
            "AWS_SHARED_CREDENTIALS_FILE": nothing,
            "no_proxy": "127.0.0.1",
        }.items():
            patch.setenv(name, value)
        boto3.session.Session().client("s3").create_bucket(Bucket="scans")
        yield "s3://scans"
    server.stop()


@pytest.fixture(params=["folder", "bucket"])
def store(request, tmp_path):
    return Store(tmp_path if request.param == "folder" else f"{request.getfixturevalue('s3')}/{uuid.uuid4()}")


def stored_keys(store):
    return [key for folder in ("documents", "index", "open", "spool") for key in store.blobs.keys(folder)]


def test_a_document_is_all_there_for_another_process(store):
    record = add(store, pages=2)
    other = Store(str(store.blobs))
    assert (other.id, other.get(record.id), other.tickets()) == (store.id, record, [Ticket.of(record)])
    with other.original(record) as path:
        assert path.read_bytes() == scan(pages=2)


def test_a_second_writer_gets_the_first_record_and_leaves_nothing(store):
    first = add(store)
    keys = stored_keys(store)
    assert add(store) == first
    assert stored_keys(store) == keys


def test_racing_writers_make_one_document(tmp_path):
    store = Store(tmp_path)
    with ThreadPoolExecutor(8) as pool:
        created = {record.created for record in pool.map(lambda _: add(store), range(16))}
    assert len(created) == len(store.tickets()) == len(list(store.newest())) == 1


def test_racing_updates_lose_nothing(tmp_path):
    blobs = Folder(tmp_path)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: blobs.update("n", lambda old: b"%d" % (int(old or 0) + 1)), range(64)))
    assert blobs.read("n") == b"64"


@pytest.mark.parametrize("before", [None, b"old"])
def test_a_bucket_update_that_loses_a_race_is_made_again(s3, before):
    blobs, seen = Store(f"{s3}/{uuid.uuid4()}").blobs, []
    if before:
        blobs.write("key", before)

    def change(old):
        seen.append(old)
        if len(seen) == 1:
            blobs.write("key", b"rival")
        return (old or b"") + b"+ours"

    assert blobs.update("key", change)
    assert (seen, blobs.read("key")) == ([before, b"rival"], b"rival+ours")


def test_a_large_original_is_downloaded_once(s3):
    blobs, content = Store(f"{s3}/{uuid.uuid4()}").blobs, bytes(3_000_000)
    blobs.write("large", content)
    for _ in range(2):
        with blobs.local_copy("large") as path:
            assert path.read_bytes() == content
        blobs.delete("large")


def test_the_first_result_of_a_run_stands(store):
    record = add(store)
    assert store.save_result(record, page_of(1, "أول"))
    assert not store.save_result(record, page_of(1, "ثان"))
    assert store.result(record, 1).decoded() == page_of(1, "أول")


@pytest.mark.parametrize(("everything", "standing"), [(False, [True, False]), (True, [False, False])])
def test_a_new_run_reads_the_failed_pages_or_all(store, everything, standing):
    old = finish(store, add(store, pages=2).id, failing=[2])
    new = store.requeue(old.id, everything)
    assert (new.status, store.tickets()) == ("queued", [Ticket.of(new)])
    assert [new.accepts(store.result(new, number)) for number in (1, 2)] == standing
    assert store.requeue(old.id, everything) == new
    assert store.amend(old, lambda record: replace(record, status="done")) is None


def test_edits_are_swapped_by_revision_and_outlive_a_new_run(store):
    record = finish(store, add(store, pages=2).id)
    assert store.save_edits(record, 2, {"word": "كتب"}, revision=0).revision == 1
    with pytest.raises(ConflictError):
        store.save_edits(record, 2, {"word": "كاتب"}, revision=0)
    store.requeue(record.id, everything=True)
    record = finish(store, record.id)
    assert store.edited_pages(record) == [2]
    assert (store.edits(record, 1).revision, store.edits(record, 2).content) == (0, {"word": "كتب"})


def test_deleting_leaves_nothing_even_if_a_worker_writes_late(store):
    record = add(store, pages=2)
    store.save_result(record, page_of(1))
    store.save_edits(record, 1, [], 0)
    store.delete(record.id)
    assert not store.save_result(record, page_of(2))
    assert stored_keys(store) == []
    with pytest.raises(NotFoundError):
        store.get(record.id)


def test_listing_goes_from_the_newest_and_resumes(store):
    ids = [add(store, shade).id for shade in range(4)][::-1]
    listed = list(store.newest())
    assert [record.id for _, record in listed] == ids
    assert [record.id for _, record in store.newest(listed[1][0])] == ids[2:]


@pytest.mark.parametrize("writes", range(4))
def test_a_writer_killed_at_any_step_leaves_no_half_document(tmp_path, monkeypatch, writes):
    store, allowed, entering = Store(tmp_path), iter(range(writes)), Folder._entering

    def dying(folder, key):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return entering(folder, key)

    with monkeypatch.context() as patch:
        patch.setattr(Folder, "_entering", dying)
        with pytest.raises(KeyboardInterrupt):
            add(store)
    assert list(store.newest()) == []
    for ticket in store.tickets():
        assert store.record_of(ticket) is None
        store.discard(ticket)
    assert stored_keys(store) == []


def test_every_record_names_its_format_and_a_later_one_is_refused(tmp_path):
    store = Store(tmp_path)
    record = finish(store, add(store).id)
    store.save_edits(record, 1, {}, 0)
    stored = [json.loads(path.read_bytes()) for path in tmp_path.rglob("*.json")]
    stamps = {(data["format"], data["version"]) for data in stored}
    assert stamps == {("warraq.page", 3), ("warraq.edits", 2), ("warraq.store", 1), ("warraq.record", 1)}
    path = next(tmp_path.rglob(f"{record.id}.json"))
    path.write_text(path.read_text().replace('"version":1', '"version":2'))
    with pytest.raises(ServiceError, match="upgrade Warraq"):
        store.get(record.id)
    assert list(store.newest()) == []


def test_an_id_follows_the_bytes_and_the_options_and_never_changes(tmp_path):
    (path := tmp_path / "a").write_bytes(b"scan")
    assert document_id(path, Options()) == "87d56e61615f407c3f33c0016975afb3"
    assert document_id(path, Options(profile="fast")) != document_id(path, Options())
    assert document_id(path, Options(disable="shape,deskew")) == document_id(
        path, Options(disable="deskew,shape")
    )


def test_unusable_places_are_explained(tmp_path, s3):
    (tmp_path / "file").touch()
    with pytest.raises(ServiceError, match="cannot use the store"):
        Store(tmp_path / "file")
    with pytest.raises(ServiceError, match="check that the bucket exists"):
        Store("s3://absent")
    with pytest.raises(SettingError, match="give a folder or s3"):
        Store("ftp://place")


NAMES = st.text("a1-", min_size=1, max_size=2)


@given(
    st.sets(st.lists(NAMES, min_size=1, max_size=3).map(lambda parts: "/".join(parts) + ".k"), max_size=8),
    st.text("a1-/.k", max_size=6),
)
def test_a_folder_lists_keys_in_the_order_of_a_bucket(tmp_path_factory, keys, after):
    root = tmp_path_factory.mktemp("keys")
    for key in keys:
        (root / "top" / key).parent.mkdir(parents=True, exist_ok=True)
        (root / "top" / key).touch()
    assert list(Folder(root).keys("top", after)) == sorted(key for key in keys if key > after)


@pytest.mark.parametrize("honours", [lambda tag: '"' not in tag, lambda _: False])
def test_a_bucket_that_refuses_quoted_tags_is_written_to_or_given_up(s3, honours, monkeypatch):
    """Mock: Ceph and Spaces answer 412 to a quoted If-Match."""
    from botocore.exceptions import ClientError

    blobs, tags = Store(f"{s3}/{uuid.uuid4()}").blobs, []
    blobs.write("key", b"old")
    put = blobs._s3.put_object

    def as_ceph(IfMatch, **rest):
        tags.append(IfMatch)
        if not honours(IfMatch):
            raise ClientError({"Error": {"Code": "PreconditionFailed"}}, "PutObject")
        put(**rest)

    monkeypatch.setattr(blobs._s3, "put_object", as_ceph)
    monkeypatch.setattr("warraq.common.store.bucket.RACE_PAUSE", 0)
    if honours(""):
        assert [blobs.update("key", lambda old: old + b"+") for _ in range(2)] == [True, True]
        assert (blobs.read("key"), len(tags)) == (b"old++", 3)
    else:
        with pytest.raises(ServiceError, match="honours If-Match"):
            blobs.update("key", lambda old: old + b"+")


def test_deleting_leaves_no_version_in_a_versioned_bucket(s3):
    import boto3

    client = boto3.session.Session().client("s3")
    client.create_bucket(Bucket="versioned")
    client.put_bucket_versioning(Bucket="versioned", VersioningConfiguration={"Status": "Enabled"})
    store = Store("s3://versioned/ocr")
    store.delete(finish(store, add(store).id).id)
    listing = client.list_object_versions(Bucket="versioned")
    assert [item["Key"] for item in listing["Versions"] + listing.get("DeleteMarkers", [])] == [
        "ocr/store.json"
    ]


def test_a_downloaded_original_is_not_kept_for_long(s3, monkeypatch):
    monkeypatch.setattr("warraq.common.store.bucket.COPY_SECONDS", 0.05)
    blobs = Store(f"{s3}/{uuid.uuid4()}").blobs
    blobs.write("large", bytes(3_000_000))
    with blobs.local_copy("large") as path:
        assert path.exists()
    wait_for(lambda: not path.exists(), "the copy to go", 30)


def test_only_a_document_that_has_not_changed_expires(store):
    record = finish(store, add(store).id)
    renewed = store.renew(record.id)
    assert (store.delete_unchanged(record), store.get(record.id), store.tickets()) == (False, renewed, [])
    assert (store.delete_unchanged(renewed), stored_keys(store), store.renew(record.id)) == (True, [], None)


def test_a_bucket_keeps_a_key_that_changes_as_it_is_deleted(s3):
    blobs = Store(f"{s3}/{uuid.uuid4()}").blobs
    blobs.write("key", b"old")
    assert not blobs.delete_if("key", lambda _: blobs.write("key", b"new") or True)
    assert blobs.read("key") == b"new"


def test_a_bucket_that_takes_no_condition_on_a_deletion_still_deletes(s3):
    from botocore.exceptions import ClientError

    def refuse_conditions(params, **_):
        if "IfMatch" in params:
            raise ClientError({"Error": {"Code": "NotImplemented"}}, "DeleteObject")

    blobs = Store(f"{s3}/{uuid.uuid4()}").blobs
    blobs.write("key", b"old")
    blobs._s3.meta.events.register("before-parameter-build.s3.DeleteObject", refuse_conditions)
    assert (blobs.delete_if("key", bool), blobs.read("key")) == (True, None)


@pytest.mark.parametrize("setting", ["", "when_supported"])
def test_a_bucket_is_sent_checksums_only_if_the_operator_asks(s3, setting, monkeypatch):
    """Over TLS boto3 puts a checksum at the end of a chunked body, and otherwise in a header."""
    if setting:
        monkeypatch.setenv("AWS_REQUEST_CHECKSUM_CALCULATION", setting)
    blobs, sent = Store(f"{s3}/{uuid.uuid4()}").blobs, {}

    def note(request, event_name, **_):
        sent[event_name.rpartition(".")[2]] = any("checksum" in name.lower() for name in request.headers)

    blobs._s3.meta.events.register("before-send.s3", note)
    blobs.write("small", b"words")
    with blobs.spool() as spooled:
        spooled.write_bytes(bytes(9 << 20))
        blobs.adopt("large", spooled)
    assert (sent["PutObject"], sent["UploadPart"]) == (bool(setting), bool(setting))
