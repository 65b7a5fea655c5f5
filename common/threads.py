"""Parallelism comes from processes, so the libraries in each keep to one thread."""

import os

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1")


def keep_to_one_thread() -> None:
    """Unless the user has chosen otherwise. Libraries read these once, as they load."""
    for variable, value in ONE_THREAD.items():
        os.environ.setdefault(variable, value)
