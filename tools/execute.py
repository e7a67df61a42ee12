"""Run notebooks with papermill, so that the same inputs give the same bytes."""

import logging
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, ClassVar

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from matplotlib import font_manager  # noqa: F401  (lists the fonts once, before any kernel does)
from nbclient.exceptions import CellTimeoutError, DeadKernelError

from tools import pictures
from tools.chapters import turn
from tools.launcher import KERNEL_TIMEOUT

VOLATILE = ("papermill", "execution", "widgets")  # metadata that a run adds; the rest is kept
CELL_TIMEOUT = 3600  # seconds; papermill's default is to wait for ever
logging.getLogger("papermill").setLevel(logging.CRITICAL)  # we report its errors ourselves


class Kernel(AsyncKernelManager):
    """A kernel in this very Python, whatever other kernels the machine has."""

    started: ClassVar[list["Kernel"]] = []

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
        self.started.append(self)

    @classmethod
    def kill_all(cls) -> None:
        """Kernels do not hear Ctrl-C, and nor do the threads that wait for them."""
        for kernel in cls.started:
            if process := getattr(kernel.provisioner, "process", None):
                process.kill()


def as_bytes(notebook: nbformat.NotebookNode) -> bytes:
    """A notebook's file, with the same line ends on every system."""
    return (nbformat.writes(notebook) + "\n").encode()


def parameter_names(path: Path) -> set[str]:
    """The names in a notebook's parameters cell."""
    return set(papermill.inspect_notebook(str(path)))


def execute(path: Path, parameters: Mapping[str, Any], folder: Path) -> nbformat.NotebookNode:
    """Run a notebook, with its tables and figures going to `folder`."""
    # papermill only warns about a name that it does not know.
    if unknown := set(parameters) - (known := parameter_names(path)):
        raise ValueError(
            f"{path} has no parameter {min(unknown)}; it has {', '.join(sorted(known))}"
        )
    begun: list[nbformat.NotebookNode] = []

    def where() -> str:
        """The last cell to begin, by the number that Jupyter shows beside it."""
        own = [cell for cell in begun if "injected-parameters" not in cell.metadata.tags]
        return f"in cell [{len(own)}]" if own else "before its first cell"

    try:
        notebook = papermill.execute_notebook(
            str(path),
            None,
            parameters={**parameters, "output_dir": str(folder.resolve())},
            kernel_name="python3",
            kernel_manager_class=Kernel,
            # Start where JupyterLab and nbval do. papermill's `cwd` would move all our threads.
            resources={"metadata": {"path": str(path.parent)}},
            on_cell_execute=lambda cell, **_: begun.append(cell),
            start_timeout=KERNEL_TIMEOUT,
            execution_timeout=CELL_TIMEOUT,
            progress_bar=False,
            extra_arguments=["--log-level=CRITICAL"],
        )
    except papermill.PapermillExecutionError as error:
        cause = f"{error.ename}: {error.evalue}".removesuffix(": ")
        raise ValueError(f"{path} failed {where()} with {cause}") from None
    except CellTimeoutError:
        raise ValueError(f"{path} was stopped {where()}, after an hour in that cell") from None
    except DeadKernelError:
        raise ValueError(f"{path} stopped {where()}, because its kernel died") from None
    except RuntimeError as error:
        if begun:
            raise
        raise ValueError(f"{path} was not run, because {_why_no_kernel(error)}") from None
    pictures.keep_outputs(notebook, nbformat.read(path, 4))
    return _tidy(notebook, parameters)


def _why_no_kernel(error: RuntimeError) -> str:
    """jupyter_client has one type of error for a kernel that is dead and for one that is slow."""
    if "didn't respond" not in str(error):
        return f"its kernel could not start: {error}"
    return (
        f"its kernel was still starting after {KERNEL_TIMEOUT} seconds. "
        "If the machine is busy, -j1 starts one kernel at a time"
    )


def side_by_side(work: Callable[[Path], object], paths: Iterable[Path], jobs: int) -> None:
    """Work on several notebooks at a time, and stop them all if one fails."""

    def announced(path: Path) -> None:
        print(f"Running {path.stem}\n", end="", flush=True)  # one write, so lines do not mix
        work(path)

    # Threads are enough, since the work is done in the kernels.
    pool, futures = ThreadPoolExecutor(jobs), []
    try:
        futures += [pool.submit(announced, path) for path in sorted(paths, key=turn)]
        unfinished = set(futures)
        while unfinished:  # Windows cannot interrupt a wait that has no timeout
            finished, unfinished = wait(unfinished, 0.2)
            for future in finished:
                future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while wait([future for future in futures if future.running()], 0.1).not_done:
            Kernel.kill_all()


def _tidy(notebook: nbformat.NotebookNode, parameters: Mapping[str, Any]) -> nbformat.NotebookNode:
    """Drop timings, random ids, scratch paths and the Python version; number the cells from 1."""
    notebook.metadata = {k: v for k, v in notebook.metadata.items() if k not in VOLATILE}
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    cells, count = [], 0
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.tags:
            if not parameters:
                continue
            cell.id = "injected-parameters"
            cell.source = "\n".join(f"{name} = {value!r}" for name, value in parameters.items())
        cell.metadata = {k: v for k, v in cell.metadata.items() if k not in VOLATILE and v != []}
        if cell.get("execution_count"):
            count += 1
            cell.outputs = _joined(cell.outputs)
            for part in (cell, *cell.outputs):
                if "execution_count" in part:
                    part.execution_count = count
        cells.append(cell)
    notebook.cells = cells
    return notebook


def _joined(outputs: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """A kernel sends printed text in pieces, and where it cuts them is a matter of timing."""
    joined: list[nbformat.NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == "stream" and output.name == joined[-1].get("name"):
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined
