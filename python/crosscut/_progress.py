"""Showing how far a computation has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from tqdm import tqdm

from crosscut.v1.results import Progress

OnProgress: TypeAlias = bool | Callable[[Progress], object] | None
"""A function to call with each report, or whether to draw a bar. Default: a bar at a terminal or in a notebook."""

# Unless it was asked for, a bar appears only for work that takes long enough to wonder about.
_DELAY_SECONDS = 0.5


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def reporter(progress: OnProgress) -> Iterator[Callable[[Progress], object]]:
    """A function that takes each report. Any bar is wiped at the end."""
    if callable(progress):
        yield progress
        return
    is_watched = _is_in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_watched if progress is None else progress):
        yield lambda report: None
        return
    # The text bar works in every notebook, where tqdm.auto needs ipywidgets and warns without it.
    layout = "{elapsed} {percentage:3.0f}%|{bar:30}| {desc}"
    with tqdm(total=1, bar_format=layout, leave=False, miniters=0, delay=0 if progress else _DELAY_SECONDS) as bar:

        def draw(report: Progress) -> None:
            bar.set_description_str(report.stage, refresh=False)
            bar.n = min(report.fraction, 1)
            bar.update(0)

        yield draw
