"""numpy's values as Python's own."""

import sys
from typing import Any


def plain(value: Any) -> Any:
    """A numpy number or array as Python's. Anything else is left as it is."""
    numpy = sys.modules.get("numpy")
    if numpy is None:
        return value
    if isinstance(value, numpy.ndarray):
        return [plain(item) for item in value] if value.ndim else plain(value[()])
    if isinstance(value, numpy.floating):
        # By the digits that were written: widened bit by bit, a float32 availability of 0.99999 is 0.14% more downtime.
        return float(str(value))
    if isinstance(value, numpy.timedelta64 | numpy.datetime64):
        # As a number it would be a count of nanoseconds, and pass for hours.
        return str(value)
    return value.item() if isinstance(value, numpy.generic) else value
