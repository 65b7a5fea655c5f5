"""Writing the pictures of `--debug`."""

from pathlib import Path

import cv2

from warraq.common.errors import OutputError
from warraq.common.geometry import Pixels


def save_picture(folder: Path, name: str, image: Pixels) -> None:
    path = folder / f"{name}.png"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(cv2.imencode(".png", image if image.ndim == 2 else image[..., ::-1])[1].tobytes())
    except OSError as error:
        raise OutputError(
            f"{path}: cannot be written: {error.strerror}; choose another --debug folder"
        ) from error
