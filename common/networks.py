"""Opening a trained network with ONNX Runtime."""

from pathlib import Path
from typing import Any

from warraq.common.errors import ModelError


def open_network(path: Path, kind: str, newest_version: int) -> tuple[Any, dict[str, str]]:
    """A session on one thread, and what the file says about itself. `kind` is "reader" or "detector"."""
    import onnxruntime
    from onnxruntime.capi import onnxruntime_pybind11_state as failures

    # A program that loaded ONNX Runtime before Warraq has missed the switch in warraq/__init__.py.
    # This at least keeps Warraq's networks out of its reports.
    onnxruntime.disable_telemetry_events()
    settings = onnxruntime.SessionOptions()
    settings.intra_op_num_threads = settings.inter_op_num_threads = 1
    # Every input has its own size, so a memory plan would never be used twice.
    settings.enable_mem_pattern = False
    settings.log_severity_level = 4
    remedy = "give --model a folder written by `warraq train`"
    try:
        session = onnxruntime.InferenceSession(path.read_bytes(), settings, ["CPUExecutionProvider"])
    except OSError as error:
        raise ModelError(f"{path}: {error.strerror}; {remedy}") from error
    except (
        failures.InvalidProtobuf,
        failures.InvalidArgument,
        failures.InvalidGraph,
        failures.Fail,
    ) as error:
        raise ModelError(f"{path}: damaged, or not a model; {remedy}") from error
    about = session.get_modelmeta().custom_metadata_map
    if about.get("format") != f"warraq.{kind}":
        raise ModelError(f"{path}: not a Warraq {kind}; {remedy}")
    if int(about["version"]) > newest_version:
        raise ModelError(f"{path}: {kind} version {about['version']} is too new; upgrade Warraq")
    return session, about
