"""Other people's files."""

from klp_exact.formats.export import Export, export
from klp_exact.formats.matrix import read_matrix
from klp_exact.formats.matrix_file import MatrixFile

__all__ = ["Export", "MatrixFile", "export", "read_matrix"]
