"""A run survives its claims, its workers and an interruption."""

import json
import signal
import subprocess
import sys
import time

import pytest

from ..commands import smoothcheck

HEADER = """
import os
import time
from pathlib import Path

import smoothcheck as sc

HERE = Path(__file__).parent


@sc.claim(examples=[{}])
def first():
    with (HERE / "calls").open("a") as log:
        log.write("first ")
    print("a claim may print")
    return sc.at_most(1, 2)
"""


def claim_file(folder, **bodies):
    claims = (
        f"@sc.claim(examples=[{{}}])\ndef {name}():\n    {body}\n    return True\n" for name, body in bodies.items()
    )
    (folder / "long.py").write_text("\n\n".join([HEADER, *claims]))
    return ["report", str(folder / "long.py"), "--out", str(folder / "out"), "--workers", "1"]


def results(folder):
    return {entry["id"]: entry for entry in json.loads((folder / "report.json").read_text())["claims"]}


def test_a_crash_is_one_claims_result_and_a_killed_worker_is_replaced(tmp_path):
    once = '(HERE / "killed").exists() or ((HERE / "killed").touch(), os._exit(9))'
    assert smoothcheck(*claim_file(tmp_path, crashes="os._exit(7)", killed_once=once)).code == 1
    found = results(tmp_path / "out")
    assert [entry["status"] for entry in found.values()] == ["supported", "undecided", "supported"]
    assert "exit code 7" in found["long.crashes"]["reason"]


def test_a_claim_that_never_ends_is_stopped(tmp_path):
    assert smoothcheck(*claim_file(tmp_path, hangs="time.sleep(1e6)"), "--timeout", 0.5).code == 1
    assert "time limit" in results(tmp_path / "out")["long.hangs"]["reason"]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_an_interrupted_run_resumes(tmp_path):
    waits = '(HERE / "waiting").exists() or ((HERE / "waiting").touch(), time.sleep(1e6))'
    arguments = claim_file(tmp_path, waits=waits)
    with subprocess.Popen(
        [sys.executable, "-m", "smoothcheck", *arguments],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not ((tmp_path / "waiting").exists() and any(tmp_path.glob("out/.*/*.json"))):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert "--resume" in process.communicate(timeout=120)[1]
    assert process.returncode == 130

    assert smoothcheck(*arguments, "--resume").code == 0
    assert (tmp_path / "calls").read_text() == "first "
    assert len(results(tmp_path / "out")) == 2
    assert not (tmp_path / "out" / ".unfinished").exists()


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
def test_a_dask_cluster_gives_the_same_verdicts_over_several_seeds(written, tmp_path):
    distributed = pytest.importorskip("distributed")
    arguments = ["report", written / "mine.py", "--seeds", 2, "--out"]
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert smoothcheck(*arguments, tmp_path / "cluster", "--scheduler", cluster.scheduler_address).code == 0
    assert smoothcheck(*arguments, tmp_path / "local", "--workers", 1).code == 0
    assert results(tmp_path / "cluster") == results(tmp_path / "local")
    one, two = (results(folder)["mine.near[Orthant(1)]"] for folder in (written / "out", tmp_path / "local"))
    assert two["evidence"]["cases"] > 1.5 * one["evidence"]["cases"]
