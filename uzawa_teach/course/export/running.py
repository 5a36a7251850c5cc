"""Run the lessons, each in a kernel of its own, with their live figures recorded."""

from __future__ import annotations

import os
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from tqdm import tqdm

from ...errors import ProblemError
from ..kernels import kernel_manager

# The garbage collector would search the libraries again and again, as they load and after.
_PRELUDE = f"""
import gc
gc.disable()
from {__package__}.recording import install
install()
gc.freeze()
gc.enable()
del gc, install
"""
_MOST_KERNELS = 4  # each holds all the frames of its lesson in memory


def run(lessons: list[Path]) -> list[nbformat.NotebookNode]:
    """The lessons with their outputs. The first failure, or Ctrl-C, stops the others at their next cell."""
    notebooks = [nbformat.read(lesson, as_version=4) for lesson in lessons]
    code = [cell for notebook in notebooks for cell in notebook.cells if cell.cell_type == "code"]
    cells = len([cell for cell in code if cell.source.strip()])
    stop = threading.Event()
    look = "{desc}: {percentage:3.0f}% |{bar}| cell {n} of {total}, {elapsed}"
    with (
        tqdm(total=cells, desc="Running the lessons", bar_format=look, mininterval=1, miniters=1) as progress,
        ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS)) as pool,
    ):
        # The first lessons are the shortest. They go last, so that no core waits long for another.
        jobs = [
            pool.submit(_execute, lesson.name, notebook, progress.update, stop)
            for lesson, notebook in zip(lessons[::-1], notebooks[::-1], strict=True)
        ]
        try:
            for job in as_completed(jobs):
                job.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    return notebooks


def _execute(
    name: str, notebook: nbformat.NotebookNode, tick: Callable[[], object], stop: threading.Event
) -> None:
    def after(cell_index: int, **_: object) -> None:
        if stop.is_set():
            raise InterruptedError
        if cell_index > 0:  # cell 0 is our prelude
            tick()

    notebook.cells.insert(0, nbformat.v4.new_code_cell(_PRELUDE))
    with tempfile.TemporaryDirectory(prefix="uzawa-", ignore_cleanup_errors=True) as scratch:
        manager = kernel_manager(Path(scratch))
        client = NotebookClient(notebook, manager, on_cell_executed=after, coalesce_streams=True)
        client.shutdown_kernel = "immediate"  # it has nothing to save, and tidying up takes a second
        settings = {"IPYTHONDIR": scratch, "OPENBLAS_NUM_THREADS": "1"}
        try:
            client.execute(cwd=scratch, env=os.environ | settings, cleanup_kc=True)
        except CellExecutionError as error:
            raise ProblemError(f"{name} stopped with {error.ename}: {error.evalue}") from error
        except DeadKernelError as error:
            raise ProblemError(f"Python crashed while running {name}.") from error
    del notebook.cells[0]
