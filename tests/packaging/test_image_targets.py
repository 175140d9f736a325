"""How the image picks one of its compiled solvers."""

import json
import re
import runpy
import subprocess
import sys

import pytest

from tests.packaging.project import ROOT, dockerfile_steps

V2 = "fpu sse2 ssse3 sse4_1 sse4_2 popcnt"
SHOW = """
import json, os, numba
print(json.dumps([numba.config.CPU_NAME, numba.config.CPU_FEATURES, os.environ["DUELINE_CACHE_DIR"]]))
"""


@pytest.fixture
def runnable_targets(monkeypatch):
    monkeypatch.delenv("DUELINE_CACHE_DIR", raising=False)
    return runpy.run_path(ROOT / "docker/sitecustomize.py")["runnable_targets"]


@pytest.mark.parametrize(
    ("line", "targets"),
    [
        (f"flags\t: {V2} abm avx avx2 bmi1 bmi2 f16c fma movbe xsave", ["x86-64-v3", "generic"]),
        (f"flags\t: {V2} avx f16c xsave", ["generic"]),
        ("Features\t: fp asimd evtstrm", ["generic"]),
    ],
)
def test_a_processor_is_offered_only_what_it_can_run(runnable_targets, tmp_path, line, targets):
    (tmp_path / "cpuinfo").write_text(f"processor\t: 0\n{line}\n")
    assert runnable_targets(tmp_path / "cpuinfo") == targets


@pytest.mark.skipif(sys.platform != "linux", reason="The image is Linux.")
def test_python_starts_on_the_best_target_that_the_image_holds(runnable_targets, tmp_path):
    def chosen(**more):
        variables = {"PYTHONPATH": ROOT / "docker", "DUELINE_CACHE_DIR": tmp_path, **more}
        return json.loads(subprocess.check_output([sys.executable, "-B", "-c", SHOW], env=variables))

    assert chosen() == [None, None, str(tmp_path)]
    (tmp_path / "generic").mkdir()
    assert chosen() == ["generic", "", str(tmp_path / "generic")]
    (tmp_path / "x86-64-v3").mkdir()
    best = runnable_targets()[0]
    assert chosen() == [best, "", str(tmp_path / best)]
    assert chosen(NUMBA_CPU_NAME="znver2") == ["znver2", None, str(tmp_path)]


def test_the_chooser_lands_where_the_images_python_looks():
    (version,) = {re.match(r"python:([\d.]+)", image)[1] for image in dockerfile_steps("FROM")}
    assert f"docker/sitecustomize.py /opt/dueline/lib/python{version}/site-packages/" in dockerfile_steps("COPY")
