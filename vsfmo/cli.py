"""The `vsfmo` command."""

import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

import click
import vapoursynth as vs

from . import graphs, match, options
from .delivery.editing.cut_lists import write_cuts, writer_for
from .delivery.editing.timeline import Media
from .delivery.encoding.codecs import codec_for
from .delivery.encoding.companions import Companions, chosen_tracks
from .delivery.encoding.encode import progress, write_clip
from .delivery.encoding.in_vspipe import Request
from .delivery.encoding.render import render as render_script
from .delivery.encoding.stream import Job, frame_range
from .delivery.jobs import analysis
from .delivery.jobs.cluster import Cluster, require_dask
from .delivery.jobs.order import Graph, Order
from .delivery.jobs.ranges import folder_for, write_in_ranges
from .delivery.review import rows as review_rows
from .delivery.review.folder import PAGE, check_folder, write_review
from .delivery.sources.probe import probe
from .delivery.sources.source import Source, contents_of, open_source
from .delivery.system.errors import DeliveryError, cause, notice
from .delivery.system.files import check_output, writing
from .delivery.system.sequences import is_input
from .delivery.tracks import export
from .delivery.tracks.plot import Plot, image_format
from .engine.compiler import cache
from .nodes.filters.appearance import MODELS
from .nodes.host import presets as preset_files
from .nodes.host.arguments import Check
from .nodes.host.memory import manage_cache_size
from .nodes.kernels.readiness import warm_due, warm_steps

_INTERRUPTED = 130
_STRETCHED = "the sound is stretched to match, at its own pitch"
_DROPPED = "slow motion leaves the sound out; --sound stretch keeps it"
_STOPPING = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="vsfmo")
def vsfmo() -> None:
    """Find, highlight and slow down fast moving objects."""


def _job(given: dict[str, Any], *inputs: Path | None) -> Job:
    """Everything about the output is checked before the source is indexed, which can take minutes."""
    fields = "output", "codec", "start", "end", "overwrite", "sound_tracks", "first_number"
    job = Job(**{name: given[name] for name in fields if name in given})
    check_output(job.output, _inputs(given, *inputs), overwrite=job.overwrite)
    if "codec" in given:
        codec_for(job.output, job.codec, alpha=given.get("alpha", False))
    return job


def _inputs(given: dict[str, Any], *more: Path | None) -> list[Path | None]:
    return [*more, *given.get("tracks", ()), *map(Path, given.get("preset", ()))]


def _cluster(given: dict[str, Any]) -> Cluster | None:
    cluster = Cluster(given.get("workers"), given.get("scheduler"))
    if all(cluster):
        raise click.UsageError("give --workers or --scheduler, not both")
    return cluster if any(cluster) and require_dask() else None


def _order(build: Callable[[Source, dict[str, Any]], Graph], path: Path, given: dict[str, Any], job: Job) -> Order:
    return Order(build, path, Check("vsfmo").rate("--rate", given["rate"]) if given["rate"] else None, given, job)


def _opened(order: Order) -> Source:
    """Indexing is one long C call. It runs beside the main thread, which stays free to take Ctrl-C."""
    chosen_tracks(order.source, contents_of(order.source, order.rate), order.job)
    pool = ThreadPoolExecutor(1)
    opening = pool.submit(open_source, order.source, order.rate)
    pool.shutdown(wait=False)
    # On Windows a wait without an end cannot be interrupted.
    for tenths in count():
        if wait([opening], 0.1).done:
            break
        if tenths == 30:
            notice(f"indexing {order.source}, which reads it once to its end")
    return opening.result()


def _write_video(order: Order, source: Source | None = None, *, sound: bool = True, slowed: float = 1.0) -> None:
    cluster = _cluster(order.given)
    source = source or _opened(order)
    job = order.job
    if slowed != 1 and source.contents.sound and job.sound_tracks != ():
        notice(_STRETCHED if sound else _DROPPED)
    graph = order.build(source, order.given)
    companions = Companions.of(source, graph.clip, job, sound=sound, slowed=slowed)
    if graph.passages:
        companions = replace(companions, passages=graph.passages, chapters=graph.chapters, timecode=None)
    warm_due()
    if cluster:
        write_in_ranges(order, graph, companions, cluster)
    else:
        write_clip(graph.clip, job, companions, graph.alpha)


@vsfmo.command()
@click.argument("folder", metavar="[DIR]", type=options.PATH, default="demo")
@options.overwrite
def demo(folder: Path, overwrite: bool) -> None:
    """Make a simulated rally, and from it a highlight, a slow motion, a reel, a still and a review folder."""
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
@options.cluster
def detect(source: Path, plot: Path | None, **given: Any) -> None:
    """Write the tracks as .csv or .json."""
    job = _job(given, source)
    cluster = _cluster(given)
    drawing = Plot()
    if job.output.suffix.lower() not in (".csv", ".json"):
        raise DeliveryError(f"{job.output} has no known track extension; use .csv or .json")
    if plot:
        check_output(plot, [source], overwrite=job.overwrite)
        image_format(plot)
    order = _order(graphs.detect, source, given, job)
    opened = _opened(order)
    graph = graphs.detect(opened, given)
    warm_due()
    with (
        analysis.pictures(order, graph, cluster) as pictures,
        writing(job.output, overwrite=job.overwrite) as temporary,
    ):
        as_json = job.output.suffix.lower() == ".json"
        export.write_tracks(
            temporary, as_json, drawing.watch_courts(pictures), graph.clip, drawing.watch if plot else None
        )
        if plot:
            with writing(plot, overwrite=job.overwrite) as picture:
                drawing.image(opened.clip[frame_range(graph.clip, job)]).save(picture, image_format(plot))


@vsfmo.command()
@options.detection
@click.option("-o", "--output", "folder", type=options.PATH, required=True, help="The folder to write.")
@options.overwrite
@options.tracks
@options.world
def review(source: Path, folder: Path, **given: Any) -> None:
    """Write a folder in which a browser shows the tracks over the picture, to check and correct them."""
    check_folder(folder, _inputs(given, source), overwrite=given["overwrite"])
    opened = _opened(_order(graphs.detect, source, given, Job(folder)))
    if given["tracks"]:
        rows = review_rows.from_files(given["tracks"], opened.clip)
    else:
        found = graphs.detect(opened, given).clip
        warm_due()
        frames = progress(found.frames(), found.num_frames, "tracks")
        rows = review_rows.from_records(export.records(frames), opened.clip)
    write_review(opened, rows, folder, overwrite=given["overwrite"])
    click.echo(folder / PAGE)


@vsfmo.command()
@options.detection
@options.video_output
@options.tracks
@options.graphics
@options.reframing
@options.world
@click.option("--alpha", is_flag=True, help="Write the graphics alone, with an alpha channel.")
@options.cluster
def highlight(source: Path, **given: Any) -> None:
    """Draw a glow, a trail or other graphics on the ball."""
    job = _job(given, source)
    graphs.graphics(given)
    graphs.reframing(given)
    _write_video(_order(graphs.highlight, source, given, job), sound=not given["alpha"])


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
@options.retiming
@options.graphics
@options.world
@options.cluster
def superres(source: Path, sound: str, **given: Any) -> None:
    """Raise the frame rate or slow down, with the ball sharp. --style adds graphics."""
    job = _job(given, source)
    graphs.graphics(given)
    slow = float(Check("SuperRes").rate("slow", graphs.retiming(given).get("slow", 1)))
    _write_video(_order(graphs.superres, source, given, job), sound=slow == 1 or sound == "stretch", slowed=slow)


@vsfmo.command()
@options.detection
@options.video_output
@options.tracks
@click.option("--at", required=True, help="A frame, a timecode, or a time such as 2:03.5, near the hit or bounce.")
@options.replay
@options.graphics
@options.reframing
@options.world
def replay(source: Path, **given: Any) -> None:
    """Make a replay that eases into slow motion for a hit or bounce, with its sound. --style adds graphics."""
    job = _job(given, source)
    graphs.graphics(given)
    graphs.slowing(given)
    graphs.reframing(given)
    _write_video(_order(graphs.replay, source, given, job))


def _match_job(given: dict[str, Any], source: Path) -> Job:
    job = _job(given, source, given.get("cuts"))
    match.check_options(given)
    if given["save_tracks"]:
        # A job that is resumed has written it already.
        resumed = bool(_cluster(given)) and folder_for(job.output).exists()
        check_output(given["save_tracks"], _inputs(given, source), overwrite=job.overwrite or resumed)
    return job


@vsfmo.command()
@options.detection
@click.option("-o", "--output", type=options.PATH, required=True, help="The cut list to write.")
@options.overwrite
@options.rallies
@options.world
@options.cluster
def rallies(source: Path, **given: Any) -> None:
    """List the rallies as .csv, or for an editing program as .otio, .edl, .xml, .fcpxml or .mlt."""
    job = _match_job(given, source)
    writer_for(job.output)
    cluster = _cluster(given)
    order = _order(graphs.detect, source, given, job)
    opened = _opened(order)
    with match.analysed(order, opened, cluster) if cluster or given["save_tracks"] else nullcontext(given) as own:
        found = match.some(match.found_rallies(opened, own), opened)
    write_cuts(job.output, Media.of(opened), found, overwrite=job.overwrite)


@vsfmo.command()
@options.detection
@options.video_output
@options.rallies
@click.option("--cuts", type=options.PATH, help="Your own list of cuts: .csv, .otio or .edl.")
@click.option("--best", type=click.IntRange(min=1), metavar="N", help="Keep only the N best rallies.")
@click.option("--duration", type=click.FloatRange(min=0), metavar="SECONDS", help="Keep the best that fit into this.")
@click.option("--replay", is_flag=True, help="Follow the best third with a replay of their best hit.")
@options.replay
@options.graphics
@options.reframing
@options.world
@options.cluster
def reel(source: Path, **given: Any) -> None:
    """Cut the rallies together, with their sound and a chapter for each. --style adds graphics."""
    job = _match_job(given, source)
    graphs.graphics(given)
    graphs.slowing(given)
    graphs.reframing(given)
    cluster = _cluster(given)
    order = _order(graphs.reel, source, given, job)
    opened = _opened(order)
    with match.reel_options(order, opened, cluster) as own:
        _write_video(replace(order, given=own), opened)


@vsfmo.command()
@options.detection
@options.video_output
@options.tracks
@options.cluster
def remove(source: Path, **given: Any) -> None:
    """Erase the fast objects."""
    _write_video(_order(graphs.remove, source, given, _job(given, source)))


@vsfmo.command()
@options.detection
@options.video_output
@options.world
def debug(source: Path, **given: Any) -> None:
    """Draw candidates, links, finding stages and the court, to see why a ball was missed."""
    _write_video(_order(graphs.debug, source, given, _job(given, source)))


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
def warm() -> None:
    """Compile every kernel now, on all cores, so that no later run has to."""
    if not all(cache.is_saved(one.entry) for one in warm_steps()):
        places = " or ".join(map(str, cache.folders(Path(cache.__file__))))
        raise DeliveryError(f"the kernels cannot be kept in {places}; set NUMBA_CACHE_DIR to a folder that has room")
    click.echo("the kernels are compiled")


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
        notice("interrupted; the output was not written")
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
    manage_cache_size()
    status = run(sys.argv[1:])
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    # An ordinary exit would wait for an indexing call or for frames that nobody wants any more.
    os._exit(status)
