"""The code of docs/python.md runs in a real notebook, and passes a type checker."""

import re
import shutil
import subprocess
import sys

import nbformat
from nbclient import NotebookClient
from support import CHECKOUT, ENDLESS, EXAMPLES, PATIENCE_SECONDS, serve

BLOCKS = re.findall(r"^```python\n(.*?)^```", (CHECKOUT / "docs/python.md").read_text(), re.MULTILINE | re.DOTALL)
PAGES_ADDRESS = "127.0.0.1:50051"
LONG_WORK = f"crosscut.analyze('examples/nsfnet.json', time_budget_seconds=2, **{ENDLESS!r})"


def test_the_page_runs_in_a_notebook_which_shows_the_report_tables_and_progress(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    with serve(tmp_path) as address:
        cells = [nbformat.v4.new_code_cell(block.replace(PAGES_ADDRESS, address)) for block in BLOCKS]
        cells.append(nbformat.v4.new_code_cell(LONG_WORK))
        notebook = nbformat.v4.new_notebook(cells=cells)
        NotebookClient(notebook, timeout=PATIENCE_SECONDS, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.outputs]
    shown = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert any(html.startswith("<iframe") and "NSFNET" in html for html in shown)
    assert any('class="dataframe"' in html and "PaloAlto-Seattle" in html for html in shown)
    assert any("%|" in output.get("text", "") for output in notebook.cells[-1].outputs)
    printed = "".join(output.text for output in outputs if output.get("name") == "stdout").splitlines()
    promised = re.findall(r"^ *print\(.*  # (.*)$", "".join(BLOCKS), re.MULTILINE)
    assert promised and set(promised) <= set(printed)


def test_a_type_checker_accepts_the_page_and_finds_mistakes(tmp_path):
    mistakes = [
        'crosscut.analyze("a.json").unreliability.valeu',
        'crosscut.analyze("a.json", epsilom=0.1)',
        'crosscut.Client().analyze("a.json", engine="quick")',
        'crosscut.cuts("a.json").min_cut + 1',
    ]
    (tmp_path / "page.py").write_text("".join(BLOCKS))
    (tmp_path / "mistakes.py").write_text("\n".join(["import crosscut", *mistakes]))
    command = [sys.executable, "-m", "mypy", "--strict", "--ignore-missing-imports", "page.py", "mistakes.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
    lines = re.findall(r"^(\S+:\d+): error", said, re.MULTILINE)
    assert lines == [f"mistakes.py:{2 + at}" for at in range(len(mistakes))], said
