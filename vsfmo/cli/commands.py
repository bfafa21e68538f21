"""The commands and their options. Each hands what was given to the function of its name."""

from pathlib import Path
from typing import Any

import click

import vsfmo as jobs  # It imports each when that is first used, so that help and refusals are quick.

from ..engine.graphics.options import PER_METRE_A_SECOND
from ..engine.objects.words import APPEARANCES
from . import options


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="vsfmo")
def vsfmo() -> None:
    """Find, highlight and slow down fast moving objects."""


@vsfmo.command()
@click.argument("folder", metavar="[DIR]", type=options.PATH, default="demo")
@options.overwrite
def demo(folder: Path, overwrite: bool) -> None:
    """Make a simulated rally, and from it a highlight, a slow motion, a reel, a still, a report and a review folder."""
    # The simulator's imports take a second that no other command should pay.
    from ..jobs.demo import run_demo

    click.echo("\n".join(map(str, run_demo(folder, overwrite=overwrite))))


@vsfmo.command()
@options.sources
@options.detection
@options.output
@options.tracks
@options.world
@click.option("--appearance", type=click.Choice(APPEARANCES), help="spin measures each ball's spin, which is slow.")
@click.option("--plot", type=options.PATH, help="Also draw the tracks and the bounces, as .png or .jpg.")
@options.cluster
def detect(**given: Any) -> None:
    """Write the tracks as .csv or .json."""
    jobs.detect(**given)


@vsfmo.command()
@options.source
@options.detection
@options.output
@options.tracks
@options.world
@click.option("--aegisub", is_flag=True, help="Write the older layout of keyframes that Aegisub-Motion reads.")
@options.cluster
def export(**given: Any) -> None:
    """Write After Effects keyframes (.txt), the scene in metres (.glb or .gltf), or the players' matte (a video)."""
    click.echo("\n".join(map(str, jobs.export(**given))))


@vsfmo.command()
@options.sources
@options.detection
@click.option("-o", "--output", type=options.PATH, required=True, help="The folder to write.")
@options.overwrite
@options.tracks
@options.lead_and_tail
@options.world
def review(**given: Any) -> None:
    """Write a folder in which a browser shows the tracks and the rallies, to check and correct them."""
    click.echo(jobs.review(**given))


@vsfmo.command()
@options.source
@options.detection
@options.video_output
@options.tracks
@options.graphics
@options.reframing
@options.world
@click.option("--alpha", is_flag=True, help="Write the graphics alone, with an alpha channel.")
@click.option("--at", help="Write only this frame, timecode or time, as .png or .jpg.")
@options.cluster
def highlight(**given: Any) -> None:
    """Draw a glow, a trail, a tracer or other graphics on the ball."""
    jobs.highlight(**given)


@vsfmo.command()
@options.source
@options.detection
@options.video_output
@options.tracks
@click.option("--factor", help="Output frames for each source frame, up to 64; 2 by default.")
@click.option("--fps", help="The output rate, such as 50 or 60000/1001.")
@click.option("--slow", help="Slow motion: this many times longer, at the source's rate.")
@click.option("--sound", type=click.Choice(["drop", "stretch"]), help="What slow motion does with it; drop by default.")
@options.retiming
@options.graphics
@options.world
@options.cluster
def superres(**given: Any) -> None:
    """Raise the frame rate or slow down, with the ball sharp. --style adds graphics."""
    jobs.superres(**given)


@vsfmo.command()
@options.source
@options.detection
@options.video_output
@options.tracks
@click.option("--at", required=True, help="A frame, a timecode, or a time such as 2:03.5, near the hit or bounce.")
@options.replay
@options.graphics
@options.reframing
@options.world
def replay(**given: Any) -> None:
    """Make a replay that eases into slow motion for a hit or bounce, with its sound. --style adds graphics."""
    jobs.replay(**given)


@vsfmo.command()
@options.sources
@options.detection
@click.option("-o", "--output", type=options.PATH, required=True, help="The cut list to write.")
@options.overwrite
@options.rallies
@options.program
@options.world
@options.cluster
def rallies(**given: Any) -> None:
    """List the rallies as .csv, or for an editing program as .otio, .edl, .xml, .fcpxml or .mlt.

    IN is a video file, several of them, or a folder.
    """
    jobs.cut_list(**given)


@vsfmo.command()
@options.sources
@options.detection
@options.video_output
@options.rallies
@click.option("--best", type=click.IntRange(min=1), metavar="N", help="Keep only the N best rallies.")
@click.option("--duration", type=click.FloatRange(min=0), metavar="SECONDS", help="Keep the best that fit into this.")
@click.option("--replay", is_flag=True, help="Follow the best third with a replay of their best hit.")
@options.replay
@options.finish
@options.graphics
@options.reframing
@options.program
@options.world
@options.cluster
def reel(**given: Any) -> None:
    """Cut the rallies together, as a video or as a timeline (.otio, .xml, .fcpxml or .mlt). --style adds graphics.

    IN is a video file, several of them, or a folder.
    """
    jobs.reel(**given)


@vsfmo.command()
@options.sources
@options.detection
@click.option("-o", "--output", type=options.PATH, required=True, help="The .html page or the .csv to write.")
@options.overwrite
@options.tracks
@click.option("--names", metavar="A,B,...", help="Of the players, in the order of their first shots.")
@click.option("--units", type=click.Choice(list(PER_METRE_A_SECOND)), help="Of the page's speeds; km/h by default.")
@options.world
@options.cluster
def report(**given: Any) -> None:
    """List every shot for a coach: who hit it, how fast, and where it landed.

    IN is a video file, several of them, or a folder.
    """
    jobs.report(**given)


@vsfmo.command()
@options.source
@options.detection
@options.video_output
@options.tracks
@options.cluster
def remove(**given: Any) -> None:
    """Erase the fast objects."""
    jobs.remove(**given)


@vsfmo.command()
@options.source
@options.detection
@options.video_output
@options.world
def debug(**given: Any) -> None:
    """Draw candidates, links, finding stages and the court, to see why a ball was missed."""
    jobs.debug(**given)


@vsfmo.command()
@click.argument("script", type=options.PATH)
@options.video_output
@options.script_arguments
@click.option(
    "--source", type=options.PATH, help="The file whose sound and timecode are kept; by default the src argument."
)
def render(**given: Any) -> None:
    """Run any script through vspipe into ffmpeg."""
    jobs.render(**given)


@vsfmo.command()
@click.argument("folders", metavar="FOLDER...", type=options.PATH, nargs=-1, required=True)
@click.option("-o", "--output", type=options.PATH, required=True, help="The weights to write, as .npz.")
@options.overwrite
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Another seed gives other takes and weights.")
@click.option("--size", type=click.FloatRange(0, 10, min_open=True), default=1.0, help="Scales the work; 1 by default.")
@click.option("--from-scratch", is_flag=True, help="Start from random weights, and not from the bundled ones.")
def train(output: Path, **given: Any) -> None:
    """Teach Detect your own sport, from clips that have a track file of their name beside them."""
    jobs.train(output=output, **given)
    click.echo(output)


@vsfmo.command()
def warm() -> None:
    """Compile every kernel now, on all cores, so that no later run has to."""
    jobs.warm()
    click.echo("the kernels are compiled")


@vsfmo.command()
def presets() -> None:
    """List the bundled presets."""
    from ..nodes.host.presets import bundled, description

    for name, entry in bundled().items():
        click.echo(f"{name:14}{description(entry)}")
