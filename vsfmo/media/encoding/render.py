"""Running any script through vspipe into ffmpeg."""

import os
import pickle
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import IO

import vapoursynth as vs

from ...engine.compiler.notice import NOTICE, announce
from ...nodes.kernels.readiness import warm_steps
from ..system.errors import DeliveryError, cause
from ..system.processes import Child, running
from .encode import Frame, encode
from .in_vspipe import REPLY, REQUEST, STEPS, Request


def render(request: Request) -> None:
    if not request.script.is_file():
        raise DeliveryError(f"the script {request.script} does not exist; check the name")
    # vspipe sets itself up on first use by calling this environment's `vapoursynth`, so that has to be on PATH.
    search = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    vspipe = shutil.which("vspipe", path=os.pathsep.join([str(Path(vs.__file__).parent), search]))
    if vspipe is None:
        raise DeliveryError("vspipe was not found; install VapourSynth into this Python with pip")
    with tempfile.TemporaryDirectory(prefix="vsfmo-") as folder:
        absolute = replace(request, script=request.script.resolve(), source=request.source and request.source.resolve())
        Path(folder, REQUEST).write_bytes(pickle.dumps(absolute))
        command = [vspipe, "--arg", f"vsfmo_folder={folder}", str(Path(__file__).with_name("in_vspipe.vpy")), "-"]
        with running(command, stdout=subprocess.PIPE, env=os.environ | {"PATH": search, "PWD": os.getcwd()}) as child:
            pipe = child.process.stdout
            assert pipe is not None
            first = _first_byte(pipe, Path(folder, STEPS))
            if not first or not Path(folder, REPLY).exists():
                child.process.kill()
                raise _failure(request, child)
            stream, companions = pickle.loads(Path(folder, REPLY).read_bytes())

            def frames() -> Iterator[Frame]:
                for n in range(stream.frames):
                    head = b"" if n else first
                    rest = pipe.read(stream.frame_bytes - len(head))
                    if len(head) + len(rest) < stream.frame_bytes:
                        raise _failure(request, child)
                    yield head, rest
                if pipe.read(1):
                    raise DeliveryError(f"{request.script} writes to standard output, where the frames go; use stderr")
                if child.process.wait():
                    raise _failure(request, child)

            encode(frames(), stream, request.job, companions)
            said = dict.fromkeys(line for line in child.report().splitlines() if not line.startswith("Output "))
            if NOTICE in said:
                announce()
            if sys.stderr is not None:
                sys.stderr.writelines(f"{line}\n" for line in said if line != NOTICE)


def _first_byte(pipe: IO[bytes], steps: Path) -> bytes:
    """The script's kernels are compiled meanwhile. What vspipe itself says of that would only be seen at the end."""
    pool = ThreadPoolExecutor(1)
    reading = pool.submit(pipe.read, 1)
    pool.shutdown(wait=False)
    while not steps.exists() and wait([reading], 0.05).not_done:
        pass
    if steps.exists() and (due := steps.read_text().split()):
        warm_steps(*due)
    while wait([reading], 0.1).not_done:
        pass
    return reading.result()


def _failure(request: Request, child: Child) -> DeliveryError:
    report = child.report()
    lines = re.findall(rf'File "{re.escape(str(request.script.resolve()))}", line (\d+)', report)
    frame = re.search(r"retrieve frame (\d+)", report)
    where = (f" at frame {request.job.start + int(frame[1])}" if frame else "") + (
        f" in line {lines[-1]}" if lines else ""
    )
    return DeliveryError(f"{request.script} failed{where}: {cause(report)}")
