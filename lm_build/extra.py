"""Whether the libraries for training are installed, asked without loading them."""

import importlib.util

from warraq.common.errors import ModelError

NO_EXTRA = "training needs PyTorch and ONNX; install Warraq with its [train] extra"


def can_train() -> bool:
    return all(map(importlib.util.find_spec, ("torch", "onnx")))


def check_can_train() -> None:
    if not can_train():
        raise ModelError(NO_EXTRA)
