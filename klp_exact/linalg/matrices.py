"""Matrices in and out."""

from typing import Any, TypeAlias

Block: TypeAlias = Any
