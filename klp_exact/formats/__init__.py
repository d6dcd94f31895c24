"""Other people's files."""

from typing import TYPE_CHECKING

from klp_exact._lazy_names import lazy_names
from klp_exact.formats.export import Export, export
from klp_exact.formats.matrix import read_matrix
from klp_exact.formats.matrix_file import MatrixFile

if TYPE_CHECKING:
    from klp_exact.formats.array_output import write_construction
    from klp_exact.formats.arrays import ArrayFile, read_arrays
    from klp_exact.formats.checking import FileCheck, check_file
    from klp_exact.formats.claim_files import claim_file
    from klp_exact.formats.designs import DesignFile, read_designs
    from klp_exact.formats.net_files import net_file
    from klp_exact.formats.nets import NetFile, read_net

__all__ = [
    "ArrayFile",
    "DesignFile",
    "Export",
    "FileCheck",
    "MatrixFile",
    "NetFile",
    "check_file",
    "claim_file",
    "export",
    "net_file",
    "read_arrays",
    "read_designs",
    "read_matrix",
    "read_net",
    "write_construction",
]

# Loaded on first use: every command that takes a family imports this package, for the matrix reader alone.
_HOMES = {
    "array_output": "write_construction",
    "arrays": "ArrayFile read_arrays",
    "checking": "FileCheck check_file",
    "claim_files": "claim_file",
    "designs": "DesignFile read_designs",
    "net_files": "net_file",
    "nets": "NetFile read_net",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(globals(), _HOMES)
