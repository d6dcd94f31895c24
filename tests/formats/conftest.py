import pytest

from klp_exact.formats import read_matrix


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Save text or bytes under a name, and read it as a matrix."""
    folder = tmp_path_factory.mktemp("matrices")

    def save_and_read(content, name="a.txt", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_matrix(folder / name, **options)

    return save_and_read


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "a.txt").write_text(text, encoding="utf-8")
        return path

    return save
