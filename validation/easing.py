"""The cyclone with its lightest grains eased, beside that with the exact laws at their own step."""

import numpy as np
from following import SEEDS, draw, statistics
from runs import Bench

LAWS = {"exact": ["time.step_fraction=0.8"], "floes": []}


def validate(bench: Bench) -> None:
    exact, eased = (
        [
            bench.run(f"cyclone-{name}-{seed}", "cyclone", f"ice.seed={seed}", *more)
            for seed in SEEDS
        ]
        for name, more in LAWS.items()
    )
    found = [[statistics(run) for run in runs] for runs in (exact, eased)]
    for name in found[0][0]:
        before, after = (np.array([it[name] for it in runs]) for runs in found)
        change = after.mean() / before.mean() - 1
        bench.check(
            abs(change) < (0.03 if name.startswith("speed") else 0.08),
            f"{name}: {after.mean():.4g} eased, {before.mean():.4g} exact ({change:+.1%}), "
            f"whose seeds give {before.min():.4g} to {before.max():.4g}",
        )

    draw(bench, "easing", {"exact": exact[0], "eased": eased[0]})
