"""Simulated frames through H.264, as a camera would store them."""

from collections.abc import Iterable
from pathlib import Path

import imageio_ffmpeg

from .balls import Array

_BT709 = "scale=out_color_matrix=bt709,setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709"


def write_video(path: Path, frames: Iterable[Array], size: tuple[int, int], *, rate: int = 30, crf: int = 20) -> Path:
    """Encode 8-bit RGB frames. One thread makes the file the same on every machine."""
    options = ["-f", "mp4", "-vf", _BT709, "-crf", str(crf), "-preset", "veryfast", "-threads", "1"]
    writer = imageio_ffmpeg.write_frames(
        f"file:{path}", size, fps=rate, codec="libx264", quality=None, macro_block_size=1, output_params=options
    )
    writer.send(None)
    for frame in frames:
        writer.send(frame)
    writer.close()
    return path
