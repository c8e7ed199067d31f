"""The block of memory of one search: taken, compacted in the search's pauses, and given back."""

import contextlib
from collections import deque

import numpy as np
from numpy.typing import NDArray

from navcore.compiler import compiling
from navcore.search.engine import compaction, memory
from navcore.search.workspace import Workspace, address_of

# A block is kept for a later search, unless it has touched more memory than an easy problem does.
_KEPT_BYTES = 4 << 20
# An arena is compacted at this size, and again when it is this many times what was left.
_CROWDED_BYTES, _REGROWTH = 16 << 20, 3
# That is done sooner, though not before the first factor, as the arena fills to the second share.
_LEAST_REGROWTH, _LAST_CHANCE = 1.3, 0.45
# On a trip of fewer time steps only a front that drowns in ties fills it, and that should end soon.
_LONG_TRIP = 100
# The front is dealt out before its cost is known, so a part may take this many times its share.
_UNEVEN = 1.5

_spare_blocks = deque[NDArray[np.uint8]](maxlen=4)


def prepare() -> None:
    compiling.prepare(compaction.compact)


class Arena:
    """Its first `fixed` bytes never move. The `parts` of a search share `size`; traces get more."""

    def __init__(
        self, workspace: Workspace, fixed: int, size: int, trace_room: int, parts: int
    ) -> None:
        self.workspace, self._record = workspace, workspace.record["arena"]
        self.block = _block(size + trace_room + 2 * memory.RESERVE)
        self.base, self._is_compacted, self._is_long = address_of(self.block), False, False
        self._floor = self.base + fixed
        workspace.set(
            "arena",
            top=self._floor,
            compact_at=self._floor + _CROWDED_BYTES,
            ceiling=self.base + int(size * min(_UNEVEN / parts, 1)),
            trace_room=trace_room,
        )

    @property
    def filled(self) -> float:
        """The share of the search's room that is in use, and that no compaction will win back."""
        if self._record["compact_at"] < self._record["ceiling"]:
            return 0.0
        return float((self._record["top"] - self.base) / (self._record["ceiling"] - self.base))

    def expect_a_long_search(self) -> None:
        """Then compaction pays on a trip of any length."""
        if not self._is_long:
            self._is_long, self._record["compact_at"] = True, self._floor + _CROWDED_BYTES

    def compact_if_due(self) -> None:
        record, floor = self._record, self._floor
        if record["top"] <= record["compact_at"]:
            return
        room = record["ceiling"] - floor
        if not self._may_gain() or 2 * (record["top"] - floor) > room:  # The copy needs room too.
            record["compact_at"] = self.base + len(self.block)
            return
        compaction.compact(self.workspace.address, floor)
        self._is_compacted, left = True, record["top"] - floor
        due = min(max(_REGROWTH * left, _CROWDED_BYTES), _LAST_CHANCE * room)
        record["compact_at"] = floor + int(max(due, _LEAST_REGROWTH * left))

    def _may_gain(self) -> bool:
        w = self.workspace.record
        drops = w["settings"]["prune"] and not w["problem"]["piece_count"]
        return bool(drops and (self._is_long or w["scales"]["trip"] >= _LONG_TRIP))

    def release(self) -> None:
        """The search cannot go on after this."""
        if self._record["top"] - self.base < _KEPT_BYTES and not self._is_compacted:
            _spare_blocks.append(self.block)
        del self.block


def _block(size: int) -> NDArray[np.uint8]:
    with contextlib.suppress(IndexError):
        spare = _spare_blocks.pop()
        if len(spare) >= size:
            return spare
    return np.empty(size, np.uint8)
