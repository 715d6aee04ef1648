import json
import subprocess
import sys
from pathlib import Path

from tests.support.server import own_environment


def test_nothing_is_lost_or_doubled_when_every_part_dies_once():
    command = [sys.executable, "-m", "benchmarks.faults", "--changes=40", "--rounds=1"]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[2], env=own_environment(), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]
    outcome = json.loads(done.stdout)
    assert (outcome["acknowledged"], outcome["faults"]) == (40, 5)
    assert outcome["unanswered_attempts"] > 0
    assert outcome["reevaluations"] > 0
