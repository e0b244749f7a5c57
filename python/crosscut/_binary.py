"""The `crosscut` program that came with this package."""

import os
import shutil
from importlib import metadata
from pathlib import Path

_NAME = "crosscut.exe" if os.name == "nt" else "crosscut"
# These size the computations, as they do on the command line. Every other setting could send them elsewhere.
_KEPT_SETTINGS = {"CROSSCUT_THREADS", "CROSSCUT_MEMORY_MIB", "CROSSCUT_INSTRUCTION_SET"}


def program() -> str:
    """Its path. A notebook's PATH often lacks the environment's own programs, so PATH is tried last."""
    # This is where `pip install --target` puts it, whatever its record says.
    places = [Path(__file__).parent.parent / "bin" / _NAME]
    for distribution in metadata.distributions(name="crosscut"):
        places.extend(Path(file.locate()) for file in distribution.files or [] if file.name == _NAME)
    for place in places:
        if place.is_file():
            return str(place.resolve())
    on_path = shutil.which(_NAME)
    if on_path is None:
        raise FileNotFoundError("the crosscut program is missing: install the package again, from its wheel")
    return on_path


def environment() -> dict[str, str]:
    """This process's variables, without those that are meant for another server or for tracing."""
    return {
        name: value
        for name, value in os.environ.items()
        if name in _KEPT_SETTINGS or not name.startswith(("CROSSCUT_", "OTEL_"))
    }
