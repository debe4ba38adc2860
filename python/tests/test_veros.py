import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples/veros/run.py"


def test_what_the_ocean_gains_the_ice_loses(tmp_path):
    command = [sys.executable, EXAMPLE, "--days", "1", "--cells", "24", "20"]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    balances = re.findall(r"gained (\S+), the ice lost (\S+)", printed)
    assert len(balances) == 3
    for gained, lost in balances:
        assert abs(float(lost)) > 1
        assert float(gained) == pytest.approx(float(lost), rel=1e-6)
    assert (tmp_path / "channel.png").stat().st_size > 10_000
