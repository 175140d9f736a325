"""A plan's times must not depend on how old the server's zone files are."""

import os
import pickle
import subprocess
import sys
from importlib import resources

from dueline.request.clock import read_zone

OFFSET = """
from datetime import datetime
from dueline.request.clock import read_zone
print(datetime(2020, 1, 15, tzinfo=read_zone("america/vancouver")).isoformat())
"""


def test_the_systems_zone_files_are_not_read(tmp_path):
    (tmp_path / "America").mkdir()
    (tmp_path / "America/Vancouver").write_bytes(resources.files("tzdata.zoneinfo").joinpath("UTC").read_bytes())
    system = os.environ | {"PYTHONTZPATH": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", OFFSET], env=system, text=True).endswith("-08:00\n")


def test_a_zone_can_be_sent_to_another_process():
    zone = read_zone("Europe/Berlin")
    assert pickle.loads(pickle.dumps(zone)) is zone
