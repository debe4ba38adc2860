"""What it costs to keep the ice in the host, and to carry its layers."""

from functools import partial
from time import perf_counter

import numpy as np
from library import Ice
from runner import Bench, rounds, show

LAYERS = 100
INTERVAL = 1800.0


def carrying(bench: Bench) -> None:
    """The cyclone's first day, in both states side by side."""
    library, case = (
        bench.floelink.with_name("libfloelink.so"),
        bench.out / "carrying.toml",
    )
    models = []
    for state in ("floes", "host"):
        case.write_text(
            bench.example("cyclone").replace("[ice]", f'[ice]\nstate = "{state}"')
        )
        models.append(Ice(library, case))
    floes, host = models
    ratios = np.random.default_rng(1).uniform(size=(2, LAYERS // 2, *host.shape))
    by_area, by_volume = (
        ratios[0] * host.get("concentration"),
        ratios[1] * host.get("volume"),
    )
    spent = np.zeros(3)
    for _ in range(48):
        times = [perf_counter()]
        for ice in models:
            ice.step(INTERVAL)
            sheet = {name: ice.get(name) for name in ("concentration", "volume")}
            if ice is host:
                ice.set(**sheet)
            times.append(perf_counter())
        host.carry("area", by_area)
        host.carry("volume", by_volume)
        spent += np.diff([*times, perf_counter()])
    floes.finalize()
    host.finalize()
    show(
        "cyclone: an exchange with a host's ice, over one without", spent[1] / spent[0]
    )
    show(
        f"  what carrying {LAYERS} layers adds to it",
        100 * spent[2] / spent[1],
        "under 25",
        "%",
    )


def calls(bench: Bench) -> None:
    """Six hours of the cyclone with a host's ice, exchanged each minute and each hour."""
    case = bench.out / "calls.toml"
    case.write_text(bench.example("cyclone").replace("[ice]", '[ice]\nstate = "host"'))
    case.write_text(case.read_text().replace('coupling = "10 min"', 'coupling = "1 h"'))

    def seconds(interval: float) -> float:
        ice = Ice(bench.floelink.with_name("libfloelink.so"), case)
        began = perf_counter()
        for _ in range(round(6 * 3600 / interval)):
            ice.set(**{name: ice.get(name) for name in ("concentration", "volume")})
            ice.step(interval)
            ice.get("ocean_stress_x")
        spent = perf_counter() - began
        ice.finalize()
        return spent

    often, seldom = rounds(bench, partial(seconds, 60), partial(seconds, 3600))
    show("a host's call each minute", often, unit="s")
    show("  over one each hour", often / seldom, "at most 3")
