"""The commands that choose from a match: a replay, a list of its rallies, and a reel of them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from ..engine.objects.words import PROGRAMS
from ..engine.play.finding import Rally, Rules
from ..match.match import Match
from ..match.rallies import rules_of
from ..match.request import FLIGHTS, PLAYERS
from ..media.encoding.stream import Job
from ..media.sound.mix import Mix
from ..media.system.errors import DeliveryError, notice
from ..nodes.filters.reframe import shape_of
from ..nodes.rendering.reframing import Shape
from ..timelines.edit import Contact, Edit, media_in
from ..timelines.reading import check_cuts, read_cuts
from ..timelines.writing import BY_PROGRAM, write_cuts, writer_for
from . import graphs
from .choices import Choices
from .editing.cutting import Cutter
from .editing.handover import check_folder, hand_over
from .editing.reel import chosen, completed
from .editing.rendering import Reel
from .editing.replay import nearest_contact, part_for
from .editing.style import FOR_REPLAYS, style_of
from .options import (
    CutListOptions,
    Detection,
    Encoding,
    Name,
    Padding,
    ReelOptions,
    ReplayOptions,
    Slowing,
    World,
    names_in,
)
from .running import Source, Work, match_of, no_rally, working
from .videos import around, source_frame

_LONGEST = 1e9  # seconds
_PHONES, _TIMELINES = (".mp4", ".m4v"), (".otio", ".xml", ".fcpxml", ".mlt")
_UPRIGHT, _ROWS = (1080, 1920), 720  # the size that upload sites want, and the rows from which a source gets it
_NO_REPLAYS = "the reel has no replays; give --replay too"


def replay(match: Source, output: Name, *, at: int | str, **options: Unpack[ReplayOptions]) -> None:
    """Make a replay that eases into slow motion for the hit or bounce near `at`: a frame, a timecode or a time."""
    choices = Choices("replay", ReplayOptions, options)
    own = match_of(match, choices, "Retime")
    slowing, finish = choices.slowing(), graphs.Finish(choices.reframing(), choices.graphics())
    with working(own, choices, Path(output), video=True) as work:
        frame = source_frame(own.footage, at)
        part = part_for(own.footage.clip, frame)
        draft = graphs.Replayed(Contact(frame, None, part), slowing, finish)
        work.rehearse(draft(own), FLIGHTS, [part], _whole(work.job))
        work.analyse(FLIGHTS, [part])
        contact = nearest_contact(own, frame)
        if contact.kind:
            notice(f"the replay is of the {contact.kind} at frame {contact.time:.2f}")
        else:
            notice(f"no hit or bounce was found within a second of frame {frame}, so the replay is of that frame")
        work.write(replace(draft, contact=contact))


def cut_list(match: Source, output: Name, **options: Unpack[CutListOptions]) -> None:
    """List the rallies as .csv, or for an editing program as .otio, .edl, .xml, .fcpxml or .mlt.

    This is the command `vsfmo rallies`. With `cuts`, it turns a corrected list into that format.
    """
    choices, path = Choices("cut_list", CutListOptions, options), Path(output)
    own = match_of(match, choices)
    writer_for(path)
    program = _program(choices, path)
    rules = _checked_rules(choices)
    with working(own, choices, path) as work:
        listed = _listed(work)
        rallies = _rallies(work, rules, listed)
        write_cuts(path, Edit.of(media_in(own.footage), rallies, program), overwrite=work.job.overwrite)
        _save_tracks(work)


def reel(match: Source, output: Name, **options: Unpack[ReelOptions]) -> None:
    """Cut the rallies together, with their sound and a chapter for each: as a video, or as a timeline.

    `best` and `duration` keep those with the highest scores, and `cuts` names your own list. `replay` follows the best
    third with a replay. `style` adds graphics, and `aspect` or `size` reframes.
    """
    choices, path = Choices("reel", ReelOptions, options), Path(output)
    own, as_timeline = match_of(match, choices), path.suffix.lower() in _TIMELINES
    rules, best, slowing = _checked_rules(choices), choices.whole("best", 1), choices.slowing()
    seconds = choices.check.number("duration", choices.get("duration"), 0, _LONGEST) if "duration" in choices else None
    may_replay = "cuts" in choices or "replay" in choices
    if not may_replay:
        choices.refuse(("slow", "freeze", *FOR_REPLAYS), _NO_REPLAYS)
    look, reframing, program = choices.arguments("Highlight", "highlight"), choices.reframing(), _program(choices, path)
    style = style_of(
        choices.arguments("reel", "reel"), look, for_phones=path.suffix.lower() in _PHONES, replays=may_replay
    )
    graphics = choices.graphics(lettered=bool(style.title or style.tag))
    if as_timeline:
        choices.refuse([*names_in(Encoding), "fps", "loudness"], "a timeline plays the sources as they are")
        check_folder(path, overwrite="overwrite" in choices)
        slowing.more.pop("fps", None)
    elif path.suffix.lower() not in _PHONES:
        choices.refuse(["keep_format"], "only an .mp4 is made for phones")
    with working(own, choices, path, video=not as_timeline) as work:
        for_phones = path.suffix.lower() in _PHONES and not style.keeps_format
        loudness = None if as_timeline else style.loudness
        work.job = replace(work.job, phones=for_phones, mix=Mix(for_phones, loudness, style.music))
        shape = _shape(work, reframing, enlarged=for_phones or (as_timeline and not style.keeps_format))
        cutter, listed = Cutter(own, style, slowing, shape), _listed(work)
        replays = "replay" in choices or any(rally.starred for rally in listed)
        unscored = (best or seconds is not None) and not all(rally.score for rally in listed)
        whole = bool(not listed or unscored or replays or "save_tracks" in choices)
        draft = Reel(cutter.draft(replay=replays), slowing, shape, graphics, for_phones)
        graph = draft(own)
        if not replays:
            choices.graphics(lettered=bool(style.title))
        _refuse_idle(work, replays=replays, retimes=draft.retimes(own), analyses=whole or draft.needs_balls)
        if (whole or draft.needs_balls) and not as_timeline:
            work.rehearse(graph, FLIGHTS, [work.frames], _whole(work.job))
        rallies = _rallies(work, rules, listed) if whole else listed
        rate = float(own.footage.clip.fps)
        kept = chosen(rallies, rate, best, seconds, slowing.seconds(rate) if replays else 0.0)
        notice(f"the reel has {len(kept)} of {len(rallies)} {'rally' if len(rallies) == 1 else 'rallies'}")
        if draft.needs_balls and not whole:
            work.analyse(FLIGHTS, [around(work, range(rally.start, rally.end)) for rally in kept])
        plan = replace(draft, edit=cutter.edit(kept, _contacts(own, kept))._replace(program=program))
        (hand_over if as_timeline else Work.write)(work, plan)
        _save_tracks(work)


def _program(choices: Choices, path: Path) -> str | None:
    if path.suffix.lower() not in BY_PROGRAM:
        choices.refuse(["program"], f"all programs get the same {path.suffix}")
    return choices.check.choice("program", choices.get("program"), PROGRAMS) if "program" in choices else None


def _shape(work: Work, reframing: dict[str, Any] | None, *, enlarged: bool) -> Shape | None:
    if reframing is None:
        return None
    if work.job.output.suffix.lower() == ".otio":
        notice("warning: .otio cannot hold a crop, so the edit keeps the clips' shape; .xml, .fcpxml and .mlt can")
        return None
    shape = shape_of(work.match.footage.clip, reframing)
    width, height = _UPRIGHT
    is_upright = "size" not in reframing and abs(shape.width - shape.height * width / height) <= 1
    return shape._replace(width=width, height=height) if enlarged and is_upright and shape.height >= _ROWS else shape


def _whole(job: Job) -> Job:
    """For a rehearsal, since the output's length is not known yet."""
    return replace(job, start=0, end=None)


def _checked_rules(choices: Choices) -> Rules:
    """With all that the lists' commands can check before the source is indexed."""
    if (saved := choices.path("save_tracks")) and saved.suffix.lower() != ".json":
        raise DeliveryError(f"--save-tracks keeps the whole analysis, so it is a .json file (got {saved})")
    if cuts := choices.path("cuts"):
        check_cuts(cuts)
        choices.refuse(names_in(Padding), "--cuts says where each rally starts and ends")
    return rules_of(choices.preset, **choices.among(names_in(Padding)))


def _listed(work: Work) -> list[Rally]:
    """The user's own cuts, if there are any."""
    if saved := work.choices.path("save_tracks"):
        work.check_also(saved)
    cuts = work.choices.path("cuts")
    return read_cuts(cuts, media_in(work.match.footage)) if cuts else []


def _refuse_idle(work: Work, *, replays: bool, retimes: bool, analyses: bool) -> None:
    if not replays:
        idle = ("slow", "freeze") if retimes else names_in(Slowing)
        work.choices.refuse([*idle, *FOR_REPLAYS], _NO_REPLAYS)
    if not analyses:
        work.choices.refuse(names_in(Detection, World), "a clean reel from --cuts needs no analysis")


def _rallies(work: Work, rules: Rules, listed: Sequence[Rally]) -> list[Rally]:
    saves = "save_tracks" in work.choices
    if saves:
        work.analyse(PLAYERS, [work.frames])
    found = work.game(rules, work.match.with_hitters if saves else FLIGHTS, breaks_too=bool(listed)).rallies
    if not listed and not found:
        _save_tracks(work)
        raise no_rally(work)
    return completed(listed, found) if listed else found


def _contacts(match: Match, rallies: Sequence[Rally]) -> dict[int, Contact]:
    last = match.footage.clip.num_frames - 1
    hits = {place: rally.best_hit or 0 for place, rally in enumerate(rallies) if rally.starred}
    return {place: nearest_contact(match, min(round(hit), last)) for place, hit in hits.items()}


def _save_tracks(work: Work) -> None:
    """Last, so that a job which was interrupted can be run again as it was."""
    if saved := work.choices.path("save_tracks"):
        work.match.save(saved, overwrite=work.job.overwrite)
