"""Draw pages, scan them and read them, and keep what the structure model is to learn from each."""

import pickle
from collections.abc import Iterator, Mapping
from pathlib import Path
from random import Random

import numpy as np
from tqdm import tqdm

from warraq.common.files import replacing
from warraq.common.options import Options
from warraq.common.stages import Scan
from warraq.lm_build.structure.examples import Example, example_of
from warraq.lm_build.structure.pages import templates
from warraq.lm_build.structure.pages.browser import Typesetter, typesetter
from warraq.lm_build.structure.pages.wording import Library
from warraq.lm_build.structure.scanning import scanned
from warraq.lm_build.structure.truth import from_browser
from warraq.lm_build.synth.fonts import Typecase

PAGES_TO_A_FILE = 100


def drawn_example(
    mixture: Mapping[templates.Template, int],
    library: Library,
    typecase: Typecase,
    browser: Typesetter,
    seed: str,
    options: Options,
) -> Example:
    random = Random(seed)
    template = random.choices(list(mixture), list(mixture.values()))[0]
    pixels, page = browser.set(templates.drawn(template, library, typecase, random))
    pixels, to_scan = scanned(pixels, np.random.default_rng(random.getrandbits(64)))
    return example_of(Scan(1, pixels), from_browser(page), options, to_scan)


def kept_examples(
    folder: Path,
    mixture: Mapping[templates.Template, int],
    count: int,
    library: Library,
    typecase: Typecase,
    options: Options,
) -> Iterator[Example]:
    """Only the pages that the folder lacks are drawn. Its name is their seed."""
    for start in tqdm(
        range(0, count, PAGES_TO_A_FILE), folder.name, unit_scale=PAGES_TO_A_FILE, unit="page", disable=None
    ):
        if not (file := folder / f"{start:06}.pickle").exists():
            with typesetter() as browser, replacing(file) as temporary:
                seeds = (f"{folder.name}/{number}" for number in range(start, start + PAGES_TO_A_FILE))
                temporary.write_bytes(
                    pickle.dumps(
                        [drawn_example(mixture, library, typecase, browser, seed, options) for seed in seeds]
                    )
                )
        yield from pickle.loads(file.read_bytes())
