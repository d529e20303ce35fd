"""Holds a program's use of its disk to limits, from pytest. FERMATA names the launcher."""

import json
import os
import subprocess
from pathlib import Path

FERMATA = os.environ.get("FERMATA", "fermata")
ORDERS = Path(__file__).resolve().parent.parent / "manual" / "orders"


def run(out, journal):
    options = ["--clock=counted", "--disk=ebs-gp3", f"--env=JOURNAL={journal}", f"--out={out}"]
    subprocess.run([FERMATA, "run", *options, "--", ORDERS], stdin=subprocess.DEVNULL, check=True)
    return json.loads((out / "summary.json").read_text())


def test_an_order_takes_about_one_quick_sync(tmp_path):
    summary = run(tmp_path, "wal")
    assert summary["syncs"] < 550
    assert summary["sync_us"]["p99"] < 10_000


def test_the_log_writes_no_more_than_the_journal_did(tmp_path):
    run(tmp_path / "old", "delete")
    run(tmp_path / "new", "wal")
    gate = [FERMATA, "compare", tmp_path / "old", tmp_path / "new", "--limit=bytes_written=0%"]
    done = subprocess.run(gate, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
