"""Other people's files."""

from klp_exact.formats.array_output import write_construction
from klp_exact.formats.arrays import ArrayFile, read_arrays
from klp_exact.formats.checking import FileCheck, check_file
from klp_exact.formats.claim_files import claim_file
from klp_exact.formats.designs import DesignFile, read_designs
from klp_exact.formats.export import Export, export
from klp_exact.formats.matrix import read_matrix
from klp_exact.formats.matrix_file import MatrixFile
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
