"""One stage of one recording's analysis: which of its frames are known, measuring the others, and keeping them."""

import io
from bisect import bisect_right, insort
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import batched
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ..media.system.cache import ANALYSIS, Cache
from ..nodes.host.geometry import Geometry
from ..nodes.host.notices import Once
from ..nodes.host.windows import PROPS_FRAMES, each_frame, kept, props_only, stub
from ..nodes.kernels.readiness import warm_due, when_ready
from ..nodes.play.shortcuts import BARE_PROPS
from .tables import TABLES, Block, Table

SPAN = 300  # frames that are kept as one entry of the cache, and so the most that a crash costs
_AHEAD = 30  # frames that are asked for early. Else the next block is not begun while a core finishes this one.
_HELD = 4  # spans that a clip keeps in memory


class _Span(NamedTuple):
    start: int
    stop: int
    rows: tuple[slice, ...]  # of the store's tables


class Store:
    """Where the stages of one match keep their rows."""

    def __init__(self, cache: Cache) -> None:
        self.cache = cache
        self.tables = list(map(Table, TABLES))

    def read(self, span: _Span) -> Block:
        return Block(*(table[rows] for table, rows in zip(self.tables, span.rows)))


class Analysis:
    """`live` builds the graph that measures. `key` names all that the result depends on, or is None if nothing can.

    The `warnings` of that graph are kept with the result, since they hold whenever it is used.
    """

    def __init__(
        self,
        source: vs.VideoNode,
        live: Callable[[], vs.VideoNode],
        key: str | None,
        store: Store,
        warnings: Sequence[Once] = (),
    ) -> None:
        self.source = source
        self._live, self._key, self._store, self._warnings = live, key, store, warnings
        self._size = Geometry(source.width, source.height)
        self._spans: list[_Span] = []
        self._recalled: set[str] = set()

    def recall(self) -> None:
        """Take from the cache what is there by now."""
        for name in self._store.cache.names(self._key) if self._key else ():
            if name not in self._recalled and (entry := self._store.cache.read(name)):
                self._recalled.add(name)
                self._hold(self.unpacked(entry))

    def missing(self, frames: range) -> list[range]:
        ends = [frames.start, *(end for span in self._spans for end in span[:2]), frames.stop]
        gaps = (range(max(start, frames.start), min(stop, frames.stop)) for start, stop in batched(ends, 2))
        return [gap for gap in gaps if gap]

    def measured(self, gaps: Iterable[range]) -> Iterator[Block]:
        """Frame by frame. The graph, and so its memory, lasts only as long as this does."""
        live = self._live()
        warm_due()
        ahead = _AHEAD + vs.core.num_threads
        for gap in gaps:
            for n, frame in zip(gap, BARE_PROPS.get(live, live)[gap.start : gap.stop].frames(ahead, ahead)):
                yield Block.of_frame(n, frame, self._size)

    def keep(self, block: Block) -> None:
        if self.missing(block.frames):
            self._hold(block)
            self._recalled.update(self._write(block, self._store.cache))

    def share(self, other: Cache) -> None:
        """Write all that is known into another cache."""
        for block in self.blocks(range(self.source.num_frames)):
            self._write(block, other)

    def packed(self, block: Block) -> bytes:
        file = io.BytesIO()
        said = np.array([once.said or "" for once in self._warnings], str)
        np.savez_compressed(file, *block, warnings=said)
        return file.getvalue()

    def unpacked(self, entry: bytes) -> Block:
        with np.load(io.BytesIO(entry)) as stored:
            for once, message in zip(self._warnings, stored["warnings"].tolist()):
                if message:
                    once.warn(message)
            return Block(*(stored[f"arr_{k}"] for k in range(len(TABLES))))

    def blocks(self, frames: range) -> Iterator[Block]:
        """Of those of the frames that are known."""
        spans = (span for span in list(self._spans) if span.start < frames.stop and frames.start < span.stop)
        return (self._store.read(span).within(frames) for span in spans)

    def clips(self) -> tuple[vs.VideoNode, vs.VideoNode]:
        """The source with the props, and the props alone. A frame that is not known by now is measured."""
        spans = list(self._spans)
        starts = [span.start for span in spans]
        # The callbacks must not hold this object. It leads to the clips, and Python cannot see a cycle through those.
        read, size = lru_cache(_HELD)(self._store.read), self._size

        def span_of(n: int) -> _Span | None:
            place = bisect_right(starts, n) - 1
            return spans[place] if place >= 0 and n < spans[place].stop else None

        def publish(n: int, frame: vs.VideoFrame) -> vs.VideoFrame:
            span = span_of(n)
            assert span
            return read(span).within(range(n, n + 1)).as_props(frame, size)

        if not spans:
            live = self._live()
            return live, BARE_PROPS.get(live) or props_only(live)
        aspect = {key: value for key, value in self.source.get_frame(0).props.items() if key.startswith("_SAR")}
        tiny = stub(self.source).std.SetFrameProps(**aspect)
        whole, bare = (when_ready(each_frame(base, publish), "props") for base in (self.source, tiny))
        if not self.missing(range(self.source.num_frames)):
            return whole, kept(bare, PROPS_FRAMES)
        measured = self._live()
        measured_props = BARE_PROPS.get(measured) or props_only(measured)
        return (
            self.source.std.FrameEval(lambda n: whole if span_of(n) else measured),
            kept(tiny.std.FrameEval(lambda n: bare if span_of(n) else measured_props), PROPS_FRAMES),
        )

    def _hold(self, block: Block) -> None:
        """Another command may have kept some of the same frames."""
        for gap in self.missing(block.frames):
            rows = tuple(table.append(own) for table, own in zip(self._store.tables, block.within(gap)))
            insort(self._spans, _Span(gap.start, gap.stop, rows))

    def _write(self, block: Block, cache: Cache) -> list[str]:
        if not (self._key and cache.limit):
            return []
        name = f"{self._key}-{block.frames.start:010}-{block.frames.stop:010}{ANALYSIS}"
        cache.write(name, self.packed(block))
        return [name]
