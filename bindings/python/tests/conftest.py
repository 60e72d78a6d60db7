import json

import pytest

from gfb import cli, set_threads


class Command:
    """Runs `gfb` in this process."""

    def __init__(self, capture):
        self.capture = capture

    def text(self, *arguments):
        status = cli.run(list(map(str, arguments)))
        set_threads(1)
        out, err = self.capture.readouterr()
        assert (status, err) == (0, "")
        return out

    def __call__(self, *arguments):
        return json.loads(self.text(*arguments, "--json"))

    def fails(self, *arguments):
        """The one line of a command that must fail."""
        status = cli.run(list(map(str, arguments)))
        set_threads(1)
        out, err = self.capture.readouterr()
        assert (status, out, err.count("\n")) == (1, "", 1), err
        return err


@pytest.fixture
def gfb_command(capfd):
    return Command(capfd)


@pytest.fixture
def folders(tmp_path):
    """A folder for the source, the packed file's path, and a folder to unpack into."""
    (tmp_path / "source").mkdir()
    (tmp_path / "out").mkdir()
    return tmp_path / "source", tmp_path / "run.gfb", tmp_path / "out"
