"""The steps of `vsfmo rallies` and `vsfmo reel` that need the whole match: its analysis, and choosing from it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from . import graphs
from .delivery.editing.corrections import check_cuts, read_cuts
from .delivery.editing.reel import chosen, completed
from .delivery.editing.timeline import Media
from .delivery.encoding.encode import progress
from .delivery.jobs.analysis import analysis_file
from .delivery.jobs.cluster import Cluster
from .delivery.jobs.order import Order
from .delivery.sources.source import Source
from .delivery.system.errors import DeliveryError, notice
from .engine.play.finding import Rally
from .nodes.filters.rallies import rallies_in, rules_of
from .nodes.kernels.readiness import warm_due


def check_options(given: graphs.Options) -> None:
    """Before the source is indexed."""
    rules_of(given["preset"], lead=given["lead"], tail=given["tail"])
    if given["save_tracks"] and given["save_tracks"].suffix.lower() != ".json":
        raise DeliveryError(
            f"--save-tracks keeps the whole analysis, so it is a .json file (got {given['save_tracks']})"
        )
    if given.get("cuts"):
        check_cuts(given["cuts"])


@contextmanager
def analysed(order: Order, source: Source, cluster: Cluster | None) -> Iterator[graphs.Options]:
    """The order's options, with the match's analysis as their track file."""
    given = order.given
    measured = given["court"] is not None or given["corners"] is not None
    if any(path.suffix.lower() == ".json" for path in given["tracks"]) and not (measured or given["save_tracks"]):
        yield given
        return
    with analysis_file(replace(order, build=graphs.detect), source, cluster, given["save_tracks"]) as path:
        yield given | {"tracks": (path,), "court": None, "corners": None}


def found_rallies(source: Source, given: graphs.Options) -> list[Rally]:
    found = graphs.with_flights(source, given)
    warm_due()
    rules = rules_of(given["preset"], lead=given["lead"], tail=given["tail"])
    return rallies_in(found, given["preset"], rules, partial(progress, total=found.num_frames, name="rallies"))


def some(rallies: list[Rally], source: Source) -> list[Rally]:
    if not rallies:
        raise DeliveryError(
            f"no rally was found in {source.path}; try the sport's --preset or a higher --sensitivity, see with "
            "`vsfmo debug` whether the ball is found, or give your own cuts to `vsfmo reel --cuts`"
        )
    return rallies


@contextmanager
def reel_options(order: Order, source: Source, cluster: Cluster | None) -> Iterator[graphs.Options]:
    """For `graphs.reel`. The match is not analysed where a list of cuts says all that is needed."""
    given = order.given
    listed = read_cuts(given["cuts"], Media.of(source)) if given["cuts"] else None
    ranks = given["best"] or given["duration"] is not None
    unscored = listed is None or (ranks and not all(rally.score for rally in listed))
    if listed and not (unscored or given["save_tracks"] or graphs.reel_needs_balls(given)):
        yield _choosing(given, listed, source)
        return
    with analysed(order, source, cluster) as given:
        found = found_rallies(source, given) if unscored or given["replay"] else []
        yield _choosing(given, completed(listed, found) if listed else some(found, source), source)


def _choosing(given: graphs.Options, rallies: list[Rally], source: Source) -> graphs.Options:
    rate = float(source.clip.fps)
    replay = graphs.slowing(given).seconds(rate) if given["replay"] else 0.0
    kept = chosen(rallies, rate, given["best"], given["duration"], replay)
    notice(f"the reel has {len(kept)} of {len(rallies)} {'rally' if len(rallies) == 1 else 'rallies'}")
    return given | {"rallies": tuple(kept)}
