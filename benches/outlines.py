"""What floes of any shape cost, beside one disk for each."""

import json
import math
import re
from functools import partial

from runner import Bench, rounds, show


def outlines(bench: Bench) -> None:
    case, hours = bench.example("eddy"), f"time.duration={bench.hours} h"
    folder = bench.run(case, "time.duration=1").folder
    features = json.loads((folder / "outlines.geojson").read_text())["features"]
    floes = [it["properties"] for it in features if it["properties"]["time"] == 0]
    disks = ", ".join(
        f"{{ position = {it['centre']}, radius = {math.sqrt(it['area'] / math.pi)} }}"
        for it in floes
    )
    plain = re.sub(r"(?m)^outlines = .*", f"floes = [{disks}]", case)

    def seconds(text: str) -> float:
        return bench.run(text, hours).seconds

    filled, round_ = rounds(bench, partial(seconds, case), partial(seconds, plain))
    show(f"eddy, {len(floes)} outlines", filled, unit="s")
    show("  over one disk for each", filled / round_, "at most 30")
