import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves its arguments as the lines of a file, and returns the path."""

    def save(*lines):
        path = tmp_path / "file.csv"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return save
