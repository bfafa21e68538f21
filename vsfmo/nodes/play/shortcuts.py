"""Ways to a clip's props that do not go through its pixels, for a later filter that is handed that very clip.

Props ride on frames, so reading three seconds of them would decode three seconds of video. A shortcut gives the same
props. Any filter in between makes a new clip, which has none, so what the user has changed is never passed over.
"""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import vapoursynth as vs

from .courts import Task

# One-pixel frames with a clip's Fmo props. They go when the clip does, so their callbacks must not hold it.
BARE_PROPS: WeakKeyDictionary[vs.VideoNode, vs.VideoNode] = WeakKeyDictionary()
# For a clip of Retime's: the blocks of its history, with flights wherever a task is given and the source lacks them.
HISTORIES: WeakKeyDictionary[vs.VideoNode, Callable[[Task | None], vs.VideoNode]] = WeakKeyDictionary()
