"""What a mesh costs beside a grid, and how its start grows with its cells."""

from functools import partial

import shapes
from runner import Bench, rounds, show

BOX, AREA = 512e3, 8e3**2


def stepping(bench: Bench, case: str, *settings: str) -> float:
    run = bench.run(case, *settings)
    return sum(run.number(f"{part}_seconds") for part in ("setup", "stepping", "field"))


def meshes(bench: Bench) -> None:
    squares = bench.example("cyclone")
    case = squares[: squares.index("[grid]")] + squares[squares.index("[ice]") :]
    shapes.write(bench.out / "hexagons.nc", *shapes.hexagons(BOX, AREA))
    for state in ("floes", "host"):
        job = partial(stepping, bench)
        grid, mesh = rounds(
            bench,
            partial(job, squares, f"ice.state={state}"),
            partial(job, case, f"ice.state={state}", "grid.file=hexagons.nc"),
        )
        show(f"cyclone on hexagons over squares, {state}", mesh / grid)
    starts = []
    for side in (250, 1000):
        shapes.write(bench.out / "large.nc", *shapes.triangles(side * 8e3, AREA))
        case = "time.duration = 1\ngrid = { file = 'large.nc', cells = 'nodes' }\noutput.fields = ['volume']"
        run = bench.run(case, "ice.concentration=0", "ice.thickness=1")
        starts.append((run.number("setup_seconds") / side**2, run.megabytes / side**2))
        show(f"start of {side**2} nodes", run.number("setup_seconds"), unit="s")
        show("  its peak memory", run.megabytes, unit="MB")
    for name, small, large in zip(("time", "memory"), *starts, strict=True):
        show(f"  {name} for a cell, large over small", large / small, "about 1")
