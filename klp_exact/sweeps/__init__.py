"""Analyses of a whole grid, on local processes or a Dask cluster, saved as they arrive."""

from klp_exact.sweeps.running import SweepResult, sweep

__all__ = ["SweepResult", "sweep"]
