"""Other people's files."""

from klp_exact.formats.matrix import read_matrix
from klp_exact.formats.matrix_file import MatrixFile

__all__ = ["MatrixFile", "read_matrix"]
