import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def corpus(request):
    """The folder of other people's files that KLP_CORPUS names."""
    if not (name := os.environ.get("KLP_CORPUS")):
        pytest.skip("KLP_CORPUS is not set")
    folder = Path(request.config.invocation_params.dir, name)
    if not folder.is_dir():
        pytest.fail(f"KLP_CORPUS must name a folder, found {name}")
    return folder
