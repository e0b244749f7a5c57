"""Answers that are a file of their own: the report, and a map."""

from html import escape
from pathlib import Path

from crosscut._result import Result
from crosscut._saving import PathLike

# A sandboxed frame cannot size itself. This shows the headline figures and the map, and the rest scrolls.
_FRAME_HEIGHT_PX = 800


class Report(Result):
    """A page that a notebook shows inline."""

    html: str

    def save(self, path: PathLike) -> None:
        """Writes the page, to a name that ends in .html."""
        _write(self.html, Path(path), (".html", ".htm"))

    def _repr_html_(self) -> str:
        # The page's own script moves its map. With no allow-same-origin, it cannot reach the notebook.
        style = f"width: 100%; height: {_FRAME_HEIGHT_PX}px; border: 0; resize: vertical"
        page = escape(self.html)
        return f'<iframe title="crosscut report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


class Map(Result):
    """A map that a GIS can open."""

    geojson: str

    def save(self, path: PathLike) -> None:
        """Writes the map, to a name that ends in .geojson."""
        _write(self.geojson, Path(path), (".geojson",))


def _write(text: str, path: Path, suffixes: tuple[str, ...]) -> None:
    """Refuses any other name, which may be that of the network's own file."""
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"cannot write {path}: the name must end in {suffixes[0]}")
    path.write_bytes(text.encode())
