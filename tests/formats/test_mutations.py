"""Damaged files are read or refused in one line. They never raise anything else, print, crash or hang."""

import random

import numpy as np
import pytest

from tests.formats.documents import document_of, page_of
from tests.formats.scans import BILEVEL, GREY, HEIC, LOSSLESS, LOSSY, tiff_of
from warraq.common.errors import InputError
from warraq.common.formats import render
from warraq.common.inputs import Limits, open_scans
from warraq.workers.processes import Pool

SEEDS = range(100)
FILES = {form: save(BILEVEL if "bilevel" in form else GREY) for form, save in (LOSSLESS | LOSSY).items()}
FILES |= {"heic": HEIC, "tiff of three pages": tiff_of(BILEVEL, BILEVEL, BILEVEL, compression="group4")}


def mutated(content, seed):
    chance, data = random.Random(seed), bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 8])):
        # Structure lies at the two ends of a file.
        near = min(len(data), 300)
        at = chance.choice(
            [chance.randrange(len(data)), chance.randrange(near), len(data) - 1 - chance.randrange(near)]
        )
        change = chance.choice(
            [chance.randbytes(1), b"\0\0", b"\xff\xff\xff\x7f", b"9", b"-", bytes([data[at] ^ 1])]
        )
        data[at : at + chance.choice([len(change)] * 5 + [0, 20])] = change
    return bytes(data)


def outcomes(form, seeds):
    found, document = set(), document_of(page_of(["سطر"]))
    for seed in seeds:
        content = FILES[form] if seed is None else mutated(FILES[form], seed)
        try:
            with open_scans(content, "scan", Limits(pixels=2_000_000)) as scans:
                for number in range(1, len(scans) + 1):
                    pixels = scans.page(number).pixels
                    assert pixels.dtype == np.uint8, seed
                    assert pixels.size, seed
                    assert pixels.shape[2:] in ((), (3,)), seed
            assert render(document, "pdf", content).startswith(b"%PDF"), seed
            found.add("read")
        except InputError as error:
            found.add("refused" if "\n" not in str(error) else str(error))
    return found


@pytest.fixture(scope="module")
def pool():
    with Pool(1) as pool:
        yield pool


@pytest.mark.parametrize("form", FILES)
def test_mutations(form, pool):
    assert pool.submit(outcomes, form, [None], time_limit=600).result() == {"read"}
    assert pool.submit(outcomes, form, SEEDS, time_limit=600).result() == {"read", "refused"}
