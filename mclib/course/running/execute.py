"""Running one notebook with papermill, on the kernel of the Python that runs this code."""

import copy
import os
import re
import subprocess
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from mclib.course.errors import CourseError
from mclib.course.running.remarks import Remarks

try:
    from papermill.clientwrap import PapermillNotebookClient
    from papermill.engines import NotebookExecutionManager
    from papermill.parameterize import parameterize_notebook
except ModuleNotFoundError as error:  # after an install with --no-deps
    raise CourseError(
        f"running notebooks needs {error.name}, which is not installed: "
        "python -m pip install papermill"
    ) from error

_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def execute(
    notebook: NotebookNode,
    *,
    parameters: Mapping[str, object] | None = None,
    folder: Path | None = None,
    frames: bool = False,
    may_fail: Callable[[NotebookNode, str], bool] = lambda cell, error: False,
    remarks: Remarks | None = None,
) -> NotebookNode:
    """Run a copy of the notebook and return it in the form in which lessons are committed.

    That form reads well with no kernel and is the same on every run: it has no widget state,
    no widget views and no timings, and consecutive prints are one output.

    Parameters
    ----------
    notebook
        It is left unchanged.
    parameters
        Values that override those in the cell tagged ``parameters``.
    folder
        The kernel's working directory; by default the current one.
    frames
        Have each explorer render the frames of its views, for a deck or the book.
    may_fail
        Given a cell and the name of its exception, says whether to go on to the next cell.
    remarks
        Is told of such failures, and of widgets that are left out.

    Raises
    ------
    CourseError
        If a cell fails or the kernel dies. The message names the cell.
    """
    notebook = copy.deepcopy(notebook)
    notebook.metadata.update(kernelspec=dict(_KERNEL), papermill={})
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    numbers = {cell.get("id"): number for number, cell in enumerate(notebook.cells, 1)}
    if parameters:
        notebook = _inject(notebook, parameters)
    remarks = remarks or Remarks(Path(), notebook)

    # With no folders to search, "python3" can only mean this interpreter, whatever other
    # kernels the user has registered under that name.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = _Client(
        NotebookExecutionManager(notebook, progress_bar=False),
        km=manager,
        record_timing=False,
        iopub_timeout=60,
        startup_timeout=300,
        shutdown_kernel="immediate",
    )
    # What an ipywidgets.Output would capture stays in the cell, where it shows with no kernel.
    client.comm_open_handlers = {"jupyter.widget": lambda message: None}
    client.may_fail, client.remarks = may_fail, remarks
    client.nb_man.notebook_start()
    try:
        client.execute(
            cleanup_kc=True,
            cwd=folder and str(folder),
            env=_environment(frames),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except (_CellFailed, DeadKernelError) as error:
        cell = client.current
        line = cell.source.strip().partition("\n")[0][:50]
        cause = error if isinstance(error, _CellFailed) else "the kernel died"
        number = numbers.get(cell.get("id"), "of injected parameters")
        raise CourseError(f"cell {number} (`{line}`) failed: {cause}") from error
    except RuntimeError as error:
        raise CourseError(f"the kernel did not start: {error}") from error
    return _tidy(client.nb, remarks)


def _inject(notebook: NotebookNode, parameters: Mapping[str, object]) -> NotebookNode:
    """Papermill places the cell, but would write a tuple, a set or a key as a string."""
    notebook = parameterize_notebook(notebook, {})
    cell = next(cell for cell in notebook.cells if "injected-parameters" in cell.metadata.tags)
    cell.source = "# Parameters\n" + "".join(f"{k} = {v!r}\n" for k, v in parameters.items())
    return notebook


class _CellFailed(Exception):
    """A cell showed a traceback."""


class _Client(PapermillNotebookClient):
    """Stops at any traceback, even one that an ``ipywidgets.Output`` catches and displays."""

    current: NotebookNode
    may_fail: Callable[[NotebookNode, str], bool]
    remarks: Remarks
    failure: str | None = None
    has_exited = False  # a cell called sys.exit(0), which ends a notebook early but is no failure
    captured_from: int | None = None  # the first output that an ipywidgets.Output would hold

    def execute_cell(self, cell: NotebookNode, index: int) -> None:
        if self.has_exited and self.remarks.number(cell):  # cells that the build added still run
            return
        self.current, self.allow_errors = cell, True
        super().execute_cell(cell, index)
        if self.failure:
            raise _CellFailed(self.failure)

    def process_message(self, message: dict[str, Any], cell: NotebookNode, index: int) -> Any:
        kind, content = message["msg_type"], message["content"]
        if kind == "error" and "raises-exception" not in cell.metadata.tags:
            text = "{ename}: {evalue}".format(**content)
            failure = " ".join(re.sub(r"\x1b\[[0-9;]*m", "", text).split())[:300]
            if content["ename"] == "SystemExit" and content["evalue"] in ("", "0", "None"):
                self.has_exited = True
                self.remarks.add("sys.exit ends the notebook here, so no later cell is run", cell)
            elif self.may_fail(cell, content["ename"]):
                self.remarks.add(f"the build went on past {failure}", cell)
            else:
                self.failure = failure
        elif kind == "comm_msg" and "msg_id" in (state := content["data"].get("state", {})):
            self.captured_from = len(cell.outputs) if state["msg_id"] else None
        elif kind == "clear_output" and self.captured_from is not None:
            del cell.outputs[self.captured_from :]  # and not what the cell showed before
            return None
        return super().process_message(message, cell, index)


def _environment(frames: bool) -> dict[str, str]:
    # Another matplotlib backend would keep the figures out of the notebook. Several kernels run
    # at once, so each takes one thread.
    inherited = {k: v for k, v in os.environ.items() if k not in ("MPLBACKEND", "MCLIB_FRAMES")}
    ours = {"MCLIB_PROGRESS": "0", "OPENBLAS_NUM_THREADS": "1"}
    return inherited | ours | ({"MCLIB_FRAMES": "1"} if frames else {})


def _tidy(notebook: NotebookNode, remarks: Remarks) -> NotebookNode:
    for key in ("papermill", "widgets"):
        notebook.metadata.pop(key, None)
    for cell in notebook.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if "injected-parameters" in cell.metadata.tags:
            cell.metadata["slideshow"] = {"slide_type": "skip"}
        if not cell.metadata.tags:
            del cell.metadata["tags"]
        if cell.cell_type == "code":
            if any(map(_is_bare_widget, cell.outputs)):
                remarks.add("a widget needs a kernel, so only what it first shows is kept", cell)
                cell.outputs = [out for out in cell.outputs if not _comes_with_a_widget(out)]
            cell.outputs = _tidy_outputs(cell.outputs)
    return notebook


def _is_bare_widget(output: NotebookNode) -> bool:
    """Whether it has only its repr to show with no kernel. An explorer has a sentence instead."""
    data = output.get("data", {})
    return set(data) == {_WIDGET_VIEW, "text/plain"} and bool(
        re.match(r"\w+\(", data["text/plain"])
    )


def _comes_with_a_widget(output: NotebookNode) -> bool:
    returned = output.get("data", {}).get("text/plain", "")  # interact returns its function
    return _is_bare_widget(output) or returned.startswith("<function ")


def _tidy_outputs(outputs: list[NotebookNode]) -> list[NotebookNode]:
    kept: list[NotebookNode] = []
    for output in outputs:
        output.get("data", {}).pop(_WIDGET_VIEW, None)
        if output.output_type == "stream" and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept
