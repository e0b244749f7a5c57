"""What the package's tests share."""

import json
import subprocess
from contextlib import contextmanager
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
EXAMPLES = CHECKOUT / "examples"
NSFNET = EXAMPLES / "nsfnet.json"
# Only a test that has failed waits this long.
PATIENCE_SECONDS = 120
# A question that samples for longer than anyone waits.
ENDLESS = {"engine": "sample", "epsilon": 1e-5, "fibre_unavailability": 0.2}


def small_network():
    """Five sites with a map, two layers and traffic. It has so few states that every answer is exact and quick."""
    places = {"A": (8.0, 47.0), "B": (9.0, 47.0), "C": (9.0, 48.0), "D": (8.0, 48.0), "E": (7.0, 47.5)}
    fibres = ["AB", "BC", "CD", "DA", "AC", "DE", "EA"]
    routes = {"ab": ["AB"], "bc": ["AB", "AC"], "cd": ["CD"], "da": ["DA"], "ac": ["AC"], "bd": ["BC", "CD"]}
    return {
        "physical": {
            "nodes": [{"id": name, "longitude": x, "latitude": y} for name, (x, y) in places.items()],
            "links": [
                {"id": name, "a": name[0], "b": name[1], "length_km": 130 + at, "unavailability": 0.001 * (at + 1)}
                for at, name in enumerate(fibres)
            ],
        },
        "logical": {
            "links": [
                {"id": name, "a": name[0].upper(), "b": name[1].upper(), "route": route, "capacity": 10}
                for name, route in routes.items()
            ]
        },
        "demands": [
            {"id": "video", "source": "A", "target": "C", "rate": 6, "availability": 0.99},
            {"id": "backup", "source": "B", "target": "D", "rate": 6},
        ],
    }


def command_line(*arguments):
    """What `crosscut --json` answers."""
    done = subprocess.run(["crosscut", "--json", *map(str, arguments)], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@contextmanager
def serve(folder, *flags, listen="127.0.0.1:0"):
    """A server with its database in `folder`. Gives its address."""
    command = ["crosscut", "serve", f"--listen={listen}", "--log-level=off", "--drain-seconds=0", *map(str, flags)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().removeprefix("listening on ").strip()
        finally:
            server.terminate()
