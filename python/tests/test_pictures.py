"""The command in the wheel, what is made with it, the cell, and the manual."""

import doctest
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import nbclient
import nbformat
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import reknit

ROOT = Path(__file__).parents[2]
DOUBLE = "double(r) >< Z => r ~ Z; double(r) >< S(n) => r ~ S(S(@double(n))); r << double(S(Z)); r;"


def test_the_wheel_holds_the_command() -> None:
    command = Path(sys.executable).with_name("reknit")
    assert subprocess.check_output([command, "run", "-"], input=DOUBLE, text=True) == "S(S(Z))\n"


def test_a_session_is_proved_explained_and_drawn(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", "")
    session = reknit.Session()
    session.load(DOUBLE)
    with pytest.raises(reknit.InvalidError):
        session.load("not a program")
    program = session.program
    assert program.prove().verdicts == {"double": "bounded"}
    assert "at most 1 extra node per input `S`" in program.prove().text
    assert [rule["branches"][0]["nodes"] for rule in program.explain().rules] == [1, 3]
    assert "double" in "".join(ElementTree.fromstring(program.steps(plain=True, columns=1).svg).itertext())
    program.draw(rule=["double><Z", "double><S"]).save(tmp_path / "rules.tex")
    assert "tikzpicture" in (tmp_path / "rules.tex").read_text()
    with pytest.raises(reknit.InvalidError, match="missing"):
        program.draw(rule="missing")


def test_a_net_that_fails_has_a_trace() -> None:
    assert reknit.Program("f(r) >< Z => r << f(A); r << f(Z);").trace().html.startswith("<!doctype html>")


def test_a_cell_runs_and_shows_pictures(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell.instance()
    shell.run_cell("%load_ext reknit")
    for _ in range(2):
        with capture_output() as shown:
            assert shell.run_cell(f"%%reknit --as s --draw --steps --trace --prove\n{DOUBLE}").success
        assert (shown.stdout, shown.stderr) == ("S(S(Z))\n", "")
        kinds = [set(output.data) - {"text/plain"} for output in shown.outputs]
        assert kinds == [{"image/svg+xml"}, {"image/svg+xml"}, {"text/html"}, {"text/html"}]
    with capture_output() as shown:
        assert shell.run_cell("%%reknit --in s\nq << double(r); prnat q;").success
        assert not shell.run_cell("%%reknit --in s\np << double(7);").success
        assert not shell.run_cell("%%reknit --in nothing\np ~ 1;").success
    assert shown.stdout.startswith("4\nerror: ")
    assert "p << double(7);" in shown.stdout
    assert "Traceback" not in shown.stdout
    assert "`nothing` is no reknit.Session" in shown.stderr


def test_the_manual_is_true() -> None:
    page = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, tried > 20) == (0, True)
    assert doctest.testmod(reknit) == (0, 3)


def test_the_notebook_reproduces_the_paper(tmp_path: Path) -> None:
    """Its own cells assert the paper's results."""
    notebook = nbformat.read(ROOT / "python/examples/paper.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"image/svg+xml", "text/html", "image/png"} <= {
        kind for output in outputs for kind in output.get("data", {})
    }
