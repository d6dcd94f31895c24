"""Execute notebooks in place, and keep nothing that depends on the machine or the time.

Usage: python notebooks/.refresh.py [NOTEBOOK ...]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def execute(notebook: nbformat.NotebookNode) -> None:
    client = NotebookClient(notebook, timeout=300, record_timing=False, coalesce_streams=True)
    client.km = client.create_kernel_manager()
    # With no folders to search, the kernel is this Python, whatever other kernels the user has installed.
    client.km.kernel_spec_manager.kernel_dirs = []
    with TemporaryDirectory() as folder:
        if sys.platform != "win32":
            # Sockets in a private folder: parallel tests cannot race for a port.
            client.km.transport, client.km.ip = "ipc", str(Path(folder) / "kernel")
        client.execute(cleanup_kc=True)


def strip(notebook: nbformat.NotebookNode) -> None:
    notebook.metadata = nbformat.from_dict(METADATA)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = nbformat.from_dict({"tags": cell.metadata.tags} if cell.metadata.get("tags") else {})
        if cell.cell_type == "code":
            # Notices such as matplotlib's font cache carry paths. The tests look for warnings in a fresh run.
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]


def main() -> None:
    for path in map(Path, sys.argv[1:] or sorted(Path(__file__).parent.glob("*.ipynb"))):
        notebook = nbformat.read(path, as_version=4)
        execute(notebook)
        strip(notebook)
        nbformat.write(notebook, path)
        print(path.name)


if __name__ == "__main__":
    main()
