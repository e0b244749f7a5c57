"""The manual's commands work as it prints them, and its links lead somewhere.

Each page is followed from top to bottom in a folder of its own, with the `crosscut` that is on the PATH.

- A command in a `console` block is run, and must print what the page shows. A line of `...` stands for any lines.
- A command in an `sh` block is run if it is in the walk-through, or if it starts from an example file and is quick.
- Any other `crosscut` command needs a server, a file of the reader's own, or time. Its flags must still exist.
"""

import itertools
import re
import shlex
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
WALKTHROUGH = ROOT / "docs" / "walkthrough.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These pages are about servers and tools, which their own tests set up.
NOT_FOR_PLANNERS = {"api.md", "development.md", "http.md", "operations.md", "python.md"}
# Planning on CORONET and annealing a mesh take most of a minute in an unoptimised build.
SLOW = {"examples/coronet.json", "--move-sites"}
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass
class Command:
    words: list[str]
    # The lines that the page shows under it, or None in an `sh` block.
    shown: list[str] | None

    def is_quick_and_self_contained(self) -> bool:
        starts_from_example = len(self.words) > 2 and self.words[2].startswith("examples/")
        return starts_from_example and "--server" not in self.words and SLOW.isdisjoint(self.words)


def split(line: str) -> list[str]:
    """The words of a shell line, without its comment or the redirection of its output."""
    return list(itertools.takewhile(lambda word: word != ">", shlex.split(line, comments=True)))


def commands(page: Path) -> Iterator[Command]:
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        block = block.replace("\\\n", " ")
        if language == "sh":
            yield from (Command(split(line), None) for line in block.splitlines() if line.startswith("crosscut "))
        elif language == "console":
            for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
                line, *shown = entry.splitlines()
                if line.startswith("crosscut "):
                    yield Command(split(line), shown)


def run(words: list[str], folder: Path) -> str:
    """What a terminal would show of a command that must succeed."""
    done = subprocess.run(
        words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", check=False
    )
    assert done.returncode == 0, f"{shlex.join(words)}\n{done.stdout}"
    return done.stdout


def matches(shown: list[str], output: str) -> bool:
    pattern = "".join(r"(?:.*\n)*" if line == "..." else re.escape(line) + r" *\n" for line in shown)
    return re.fullmatch(pattern, output) is not None


def follow(command: Command, folder: Path) -> None:
    output = run(command.words, folder)
    if command.shown is not None:
        shown = "\n".join(command.shown)
        assert matches(command.shown, output), f"{shlex.join(command.words)}\nshown:\n{shown}\nprinted:\n{output}"


def name(page: Path) -> str:
    return page.relative_to(ROOT).as_posix()


def test_the_walkthrough_works_from_an_empty_folder(tmp_path: Path) -> None:
    steps = list(commands(WALKTHROUGH))
    assert {"examples", "report", "reroute", "size", "admit"} <= {step.words[1] for step in steps}
    for step in steps:
        follow(step, tmp_path)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page != WALKTHROUGH and page.name not in NOT_FOR_PLANNERS and any(commands(page))],
    ids=name,
)
def test_a_page_prints_real_commands_and_their_real_output(page: Path, tmp_path: Path) -> None:
    run(["crosscut", "examples"], tmp_path)
    for command in commands(page):
        for word in command.words:
            assert not word.startswith("examples/") or (tmp_path / word).is_file(), word
        if command.shown is not None or command.is_quick_and_self_contained():
            follow(command, tmp_path)
        else:
            # Arguments are parsed in order, so an unknown one is refused before --help is reached.
            run([*command.words, "--help"], tmp_path)


def test_output_that_differs_from_the_page_is_noticed() -> None:
    assert matches(["a", "...", "d"], "a\nb\nc\nd\n")
    assert not matches(["a", "...", "c"], "a\nb\nc\nd\n")
    assert not matches(["1.5"], "105\n")


def prose(page: Path) -> str:
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """The anchors that GitHub gives to a page's headings."""
    found: set[str] = set()
    for heading in re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE):
        slug = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        candidates = itertools.chain([slug], (f"{slug}-{number}" for number in itertools.count(1)))
        found.add(next(candidate for candidate in candidates if candidate not in found))
    return found


def links(page: Path) -> Iterator[tuple[Path, str]]:
    """The file and the anchor of each relative link."""
    for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not re.match(r"\w+:", link):
            path, _, anchor = link.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_link_leads_to_a_file_and_a_heading(page: Path) -> None:
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), f"{target}#{anchor}"


def test_every_page_is_linked_from_another() -> None:
    linked = {target for page in PAGES for target, _ in links(page) if target != page}
    assert set(PAGES[1:]) <= linked
