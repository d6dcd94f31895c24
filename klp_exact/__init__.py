"""Exact linear algebra for the Kuperberg–Lovett–Peled theorem and ordered orthogonal arrays."""

__version__ = "0.1.0"
