"""Each lesson runs cleanly in a fresh kernel, its sliders all work, and its links lead somewhere."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from sliders import NOT_A_NUMBER

from uzawa_teach.course.launch import lessons

LARGEST_SAVED = 1_000_000  # bytes, with its outputs
STRICT = "import warnings; warnings.simplefilter('error')"
# This runs after the last cell, when every name that a figure uses has had its chance to be reused.
DRIVE = f"""
import sys; sys.path.insert(0, {str(Path(__file__).parents[1] / "helpers")!r})
from sliders import drive
from ipywidgets.widgets.widget import _instances
from uzawa_teach.viz.live_figure import Live
figures = [widget for widget in _instances.values() if isinstance(widget, Live)]
assert figures
for shown in figures:
    others = [len(other.fig.findobj()) for other in figures if other is not shown]
    assert len(drive(shown)) > 1
    assert others == [len(other.fig.findobj()) for other in figures if other is not shown]
"""
each_lesson = pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)


@pytest.mark.slow
@each_lesson
def test_lesson_runs_and_every_slider_reaches_both_ends(path, tmp_path):
    notebook = nbformat.read(path, 4)
    notebook.cells = [nbformat.v4.new_code_cell(STRICT), *notebook.cells, nbformat.v4.new_code_cell(DRIVE)]
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    streams = [
        out for cell in notebook.cells for out in cell.get("outputs", []) if out.output_type == "stream"
    ]
    assert not [out.text for out in streams if out.name == "stderr"]
    # The lessons print their own comparisons: "The package agrees: True".
    assert not [out.text for out in streams if ": False" in out.text]
    notebook.metadata.pop("widgets", None)  # which nbclient saves, and JupyterLab does not
    assert len(nbformat.writes(notebook).encode()) < LARGEST_SAVED


@each_lesson
def test_lesson_is_stored_clean_and_linked(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert set(re.findall(r"\]\((\w+\.ipynb)\)", text)) <= {lesson.name for lesson in lessons()}
    following = lessons()[(lessons().index(path) + 1) % len(lessons())]
    assert following.name in notebook.cells[-1].source


def test_each_equation_that_a_homework_cites_is_in_a_lesson():
    def cited(paths):
        text = " ".join(cell.source for path in paths for cell in nbformat.read(path, 4).cells)
        return set(re.findall(r"(?:\s\(|\\tag\{)(\d\d)[)}]", text))

    homework = cited((lessons()[0].parent / "assignments").glob("*.ipynb"))
    assert "54" in homework
    assert homework <= cited(lessons())


def test_the_slider_check_sees_nan_and_inf_however_they_are_written():
    for words in ("x = (nan, nan)", "V is nan.", "[−inf]", "u=+inf;", "NaN%", "(nan+nanj)"):
        assert NOT_A_NUMBER.search(words), words
    assert not NOT_A_NUMBER.search("The dominant cost is infinite, or the plan infeasible.")
