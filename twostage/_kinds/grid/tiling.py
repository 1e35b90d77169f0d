"""Random legal layouts by backtracking, the best of which starts the solver."""

import time
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from twostage._core.arrays import Ints
from twostage._kinds.grid.blocks import Blocks
from twostage._runtime.stopping import heed_stop


def tilings(
    blocks: Blocks, rng: np.random.Generator, tries: int, deadline: float
) -> Iterator[Ints]:
    """The blocks of one layout for each try that succeeds. Each step fills the first free cell."""
    cells, owner = blocks.cells(), blocks.owner.tolist()
    masks = [
        sum(1 << c for c in row.tolist()) for row in np.split(cells.indices, cells.indptr[1:-1])
    ]
    starting_at = defaultdict(list)
    for block, mask in enumerate(masks):
        starting_at[mask & -mask].append(block)
    for attempt in range(tries):
        heed_stop()
        if attempt and time.time() > deadline:
            return
        rank = rng.random(len(masks)).tolist()
        stack: list[tuple[int, int, int, tuple[int, ...]]] = [(0, 0, blocks.spare, ())]
        for _ in range(50 * len(blocks.names) + blocks.spare):
            if not stack:
                return  # every branch has failed, so there is no layout
            taken, placed, spare, chosen = stack.pop()
            if len(chosen) == len(blocks.names):
                yield np.sort(chosen)
                break
            free = ~taken & (taken + 1)
            if spare:
                stack.append((taken | free, placed, spare - 1, chosen))
            stack += [
                (taken | masks[b], placed | 1 << owner[b], spare, (*chosen, b))
                for b in sorted(starting_at[free], key=rank.__getitem__)
                if not (taken & masks[b] or placed >> owner[b] & 1)
            ]
