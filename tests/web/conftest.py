import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest


@pytest.fixture
def server(tmp_path):
    """``planner serve`` on a free loopback port, with a temporary folder of its own."""
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-m", "planner", "serve", "--port", "0"]
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(scratch))
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            url = re.search(r"http://\S+", process.stderr.readline())[0]
            yield SimpleNamespace(url=url, process=process, scratch=scratch)
        finally:
            process.terminate()
