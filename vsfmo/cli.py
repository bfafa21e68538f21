"""The `vsfmo` command."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

import click
import vapoursynth as vs

from . import options
from .delivery.encoding.codecs import codec_for
from .delivery.encoding.companions import Companions, chosen_tracks
from .delivery.encoding.encode import progress, write_clip
from .delivery.encoding.in_vspipe import Request
from .delivery.encoding.render import render as render_script
from .delivery.encoding.stream import Job, frame_range
from .delivery.sources.probe import probe
from .delivery.sources.source import Source, contents_of, open_source
from .delivery.system.errors import DeliveryError, cause, notice
from .delivery.system.files import check_output, writing
from .delivery.system.sequences import is_input
from .delivery.tracks import export
from .delivery.tracks.plot import Plot, image_format
from .nodes.filters.appearance import MODELS, Appearance
from .nodes.filters.debug import Debug
from .nodes.filters.highlight import Highlight, draws_flights
from .nodes.filters.remove import Remove
from .nodes.filters.superres import SuperRes, as_factor, rate_ratio
from .nodes.host import presets as preset_files
from .nodes.host.arguments import Check
from .nodes.stages.backgrounds import METHODS
from .script import analysed, in_metres

_INTERRUPTED = 130
_STOPPING = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="vsfmo")
def vsfmo() -> None:
    """Find, highlight and slow down fast moving objects."""


def _job(given: dict[str, Any], *inputs: Path | None, alpha: bool = False) -> Job:
    """Everything about the output is checked before the source is indexed, which can take minutes."""
    job = Job(
        given["output"],
        given.get("codec"),
        given["start"],
        given["end"],
        given["overwrite"],
        given.get("sound_tracks"),
        given.get("first_number"),
    )
    check_output(
        job.output, [*inputs, given.get("tracks"), *map(Path, given.get("preset", ()))], overwrite=job.overwrite
    )
    if "codec" in given:
        codec_for(job.output, job.codec, alpha=alpha)
    return job


def _opened(path: Path, given: dict[str, Any]) -> Source:
    """Indexing is one long C call. It runs beside the main thread, which stays free to take Ctrl-C."""
    rate = Check("vsfmo").rate("--rate", given["rate"]) if given["rate"] else None
    chosen_tracks(path, contents_of(path, rate), Job(path, sound_tracks=given.get("sound_tracks")))
    pool = ThreadPoolExecutor(1)
    opening = pool.submit(open_source, path, rate)
    pool.shutdown(wait=False)
    # On Windows a wait without an end cannot be interrupted.
    for tenths in count():
        if wait([opening], 0.1).done:
            break
        if tenths == 30:
            notice(f"indexing {path}, which reads it once to its end")
    return opening.result()


def _detect_arguments(given: dict[str, Any]) -> dict[str, Any]:
    return {key: given["ball_color" if key == "color" else key] for key in preset_files.KEYS["detect"]}


def _world_arguments(given: dict[str, Any]) -> dict[str, Any]:
    return {key: given[key] for key in preset_files.KEYS["trajectory"]}


def _analysed(source: Source, owner: str, given: dict[str, Any]) -> vs.VideoNode:
    return analysed(source.clip, owner, given["preset"], given.get("tracks"), **_detect_arguments(given))


def _graphics(given: dict[str, Any]) -> dict[str, Any]:
    """Highlight's arguments, tried on a blank clip so that a mistake in them shows at once."""
    chosen = preset_files.arguments(
        Check("Highlight"),
        given["preset"],
        "highlight",
        **{key: given[key] if given[key] != () else None for key in preset_files.KEYS["highlight"]},
    )
    Highlight(vs.core.std.BlankClip(), **chosen)
    return chosen


def _in_metres(clip: vs.VideoNode, given: dict[str, Any], graphics: dict[str, Any] | None = None) -> vs.VideoNode:
    """With flights, unless there are `graphics` and neither they nor a court need them."""
    if graphics is not None and not draws_flights(graphics) and given["court"] is None and given["corners"] is None:
        return clip
    return in_metres(clip, given["preset"], **_world_arguments(given))


def _with_source_alpha(clip: vs.VideoNode, graphics: dict[str, Any]) -> vs.VideoNode:
    """Highlight. The graphics are added to a source's alpha channel, or they would not show where that is clear."""
    drawn = Highlight(clip, **graphics)
    if "_Alpha" not in clip.get_frame(0).props:
        return drawn
    own = clip.std.PropToClip("_Alpha")
    top = 1 if own.format.sample_type == vs.FLOAT else (1 << own.format.bits_per_sample) - 1
    key = Highlight(clip, **graphics, output="alpha")
    return drawn.std.ClipToProp(vs.core.std.Expr([own, key], f"x y + x y * {top} / -"))


@vsfmo.command()
@click.argument("folder", metavar="[DIR]", type=options.PATH, default="demo")
@options.overwrite
def demo(folder: Path, overwrite: bool) -> None:
    """Make a simulated rally, and from it a highlighted clip, a slow motion and a still."""
    # The simulator's imports take a second that no other command should pay.
    from .delivery.demo import run_demo

    click.echo("\n".join(map(str, run_demo(folder, overwrite=overwrite))))


@vsfmo.command()
@options.detection
@options.output
@options.tracks
@options.world
@click.option("--appearance", type=click.Choice(list(MODELS)), help="spin measures each ball's spin, which is slow.")
@click.option("--plot", type=options.PATH, help="Also draw the tracks and the bounces, as .png or .jpg.")
def detect(source: Path, appearance: str | None, plot: Path | None, **given: Any) -> None:
    """Write the tracks as .csv or .json."""
    job, drawing = _job(given, source), Plot()
    if job.output.suffix.lower() not in (".csv", ".json"):
        raise DeliveryError(f"{job.output} has no known track extension; use .csv or .json")
    if plot:
        check_output(plot, [source], overwrite=job.overwrite)
        image_format(plot)
    opened = _opened(source, given)
    clip = _in_metres(_analysed(opened, "Detect", given), given)
    appearance = appearance or preset_files.arguments(Check("Detect"), given["preset"], "superres").get("appearance")
    part = (Appearance(clip, model=appearance) if appearance in MODELS else clip)[frame_range(clip, job)]
    frames = progress(part.frames(), part.num_frames, job.output.name)
    rows = export.records(drawing.watch_courts(frames) if plot else frames, job.start)
    with writing(job.output, overwrite=job.overwrite) as temporary:
        with temporary.open("w", encoding="utf-8", newline="") as file:
            rows = drawing.watch(rows) if plot else rows
            if job.output.suffix.lower() == ".csv":
                export.write_csv(file, rows)
            else:
                export.write_json(file, rows, clip)
        if plot:
            with writing(plot, overwrite=job.overwrite) as picture:
                drawing.image(opened.clip[frame_range(clip, job)]).save(picture, image_format(plot))


@vsfmo.command()
@options.detection
@options.video_output
@options.tracks
@options.graphics
@options.world
@click.option("--alpha", is_flag=True, help="Write the graphics alone, with an alpha channel.")
def highlight(source: Path, alpha: bool, **given: Any) -> None:
    """Draw a glow, a trail or other graphics on the ball."""
    job, graphics = _job(given, source, alpha=alpha), _graphics(given)
    opened = _opened(source, given)
    clip = _in_metres(_analysed(opened, "Highlight", given), given, graphics)
    if alpha:
        fill, key = (Highlight(clip, **graphics, output=layer) for layer in ("fill", "alpha"))
        write_clip(fill, job, Companions.of(opened, clip, job, sound=False), key)
    else:
        write_clip(_with_source_alpha(clip, graphics), job, Companions.of(opened, clip, job))


@vsfmo.command()
@options.detection
@options.video_output
@options.tracks
@click.option("--factor", help="Output frames for each source frame, up to 64; 2 by default.")
@click.option("--fps", help="The output rate, such as 50 or 60000/1001.")
@click.option("--slow", help="Slow motion: this many times longer, at the source's rate.")
@click.option(
    "--sound", type=click.Choice(["drop", "stretch"]), default="drop", help="What slow motion does with the sound."
)
@click.option("--shutter", type=float, help="The share of an output frame for which the ball is exposed.")
@click.option("--background", type=click.Choice(METHODS), help="How all but the ball is interpolated.")
@click.option("--appearance", type=click.Choice(["auto", *MODELS]), help="How the ball is modelled.")
@options.graphics
@options.world
def superres(source: Path, sound: str, **given: Any) -> None:
    """Raise the frame rate or slow down, with the ball sharp. --style adds graphics."""
    job, check, graphics = _job(given, source), Check("SuperRes"), _graphics(given)
    chosen = preset_files.arguments(
        check, given["preset"], "superres", **{key: given[key] for key in preset_files.KEYS["superres"]}
    )
    rate_ratio(check, vs.core.std.BlankClip(fpsnum=10**6), chosen)
    slow = check.rate("slow", chosen["slow"]) if "slow" in chosen else None
    opened = _opened(source, given)
    clip = SuperRes(_in_metres(_analysed(opened, "SuperRes", given), given, graphics), **as_factor(chosen))
    if "style" in graphics:
        clip = Highlight(clip, **graphics)
    if slow:
        clip = clip.std.AssumeFPS(opened.clip)
        if opened.contents.sound and job.sound_tracks != ():
            notice(
                "the sound is stretched to match, at its own pitch"
                if sound == "stretch"
                else "slow motion leaves the sound out; --sound stretch keeps it"
            )
    write_clip(
        clip, job, Companions.of(opened, clip, job, sound=not slow or sound == "stretch", slowed=float(slow or 1))
    )


@vsfmo.command()
@options.detection
@options.video_output
@options.tracks
def remove(source: Path, **given: Any) -> None:
    """Erase the fast objects."""
    job, opened = _job(given, source), _opened(source, given)
    write_clip(Remove(_analysed(opened, "Remove", given)), job, Companions.of(opened, opened.clip, job))


@vsfmo.command()
@options.detection
@options.video_output
@options.world
def debug(source: Path, **given: Any) -> None:
    """Draw candidates, links, finding stages and the court, to see why a ball was missed."""
    job, opened = _job(given, source), _opened(source, given)
    write_clip(
        Debug(opened.clip, preset=given["preset"], **_detect_arguments(given), **_world_arguments(given)),
        job,
        Companions.of(opened, opened.clip, job),
    )


@vsfmo.command()
@click.argument("script", type=options.PATH)
@options.video_output
@click.option(
    "-a", "--arg", "pairs", multiple=True, metavar="KEY=VALUE", help="A global for the script, as with vspipe."
)
@click.option(
    "--source", type=options.PATH, help="The file whose sound and timecode are kept; by default the src argument."
)
def render(script: Path, pairs: tuple[str, ...], source: Path | None, **given: Any) -> None:
    """Run any script through vspipe into ffmpeg."""
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise DeliveryError(f"--arg is KEY=VALUE (got {wrong[0]!r})")
    arguments = dict(pair.split("=", 1) for pair in pairs)
    # A script runs in its own folder, so the name of an input is made to hold from there too.
    files = {key: Path(text).resolve() for key, text in arguments.items() if os.path.isfile(text)}
    source = source or files.get("src")
    if "src" in arguments and "src" not in files and is_input(Path(arguments["src"])):
        files["src"] = Path(arguments["src"]).resolve()
    job = _job(given, script, source, *files.values())
    if source:
        chosen_tracks(source, probe(source), job)
    render_script(
        Request(script, arguments | {key: str(path) for key, path in files.items() if path.suffix}, job, source)
    )


@vsfmo.command()
def presets() -> None:
    """List the bundled presets."""
    for name, entry in preset_files.bundled().items():
        click.echo(f"{name:14}{preset_files.description(entry)}")


def _interrupt(number: int, frame: object) -> NoReturn:
    for stopping in _STOPPING:
        signal.signal(stopping, signal.SIG_IGN)
    raise KeyboardInterrupt


def run(words: list[str]) -> int:
    """The exit status."""
    try:
        # A file whose name starts with a dash is not an option.
        words = [
            os.path.join(os.curdir, word) if word.startswith("-") and "." in word and os.path.isfile(word) else word
            for word in words
        ]
        return int(vsfmo.main(words, "vsfmo", standalone_mode=False, windows_expand_args=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (KeyboardInterrupt, click.Abort):
        notice("interrupted; nothing was written")
        return _INTERRUPTED
    except (DeliveryError, OSError) as error:
        notice(str(error))
    except vs.Error as error:
        notice(cause(str(error)))
    return 1


def main() -> NoReturn:
    for stopping in _STOPPING:
        # nohup asks for a job to outlive its terminal.
        if stopping.name != "SIGHUP" or signal.getsignal(stopping) != signal.SIG_IGN:
            signal.signal(stopping, _interrupt)
    status = run(sys.argv[1:])
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    # An ordinary exit would wait for an indexing call or for frames that nobody wants any more.
    os._exit(status)
