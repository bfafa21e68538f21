"""An edit as a timeline for an editing program, with what no such program can make rendered beside it."""

from dataclasses import replace
from pathlib import Path

from ...media.encoding.companions import Companions, edited_sound
from ...media.sound.mix import Mix, mixed, write_wav
from ...media.sources.probe import Track
from ...media.system.errors import DeliveryError
from ...media.system.files import check_output, deliver, workspace, writing
from ...timelines.edit import Edit, Media, Piece
from ...timelines.writing import writer_for
from ..running import Work
from .rendering import Reel


def folder_for(output: Path) -> Path:
    return output.resolve().with_name(f"{output.stem}-{output.suffix[1:]}-media")


def check_folder(output: Path, *, overwrite: bool) -> None:
    folder = folder_for(output)
    if folder.exists() and not (overwrite and folder.is_dir()):
        raise DeliveryError(f"{folder} exists; add --overwrite to replace what {output.name} has in it")


def hand_over(work: Work, reel: Reel) -> None:
    """Nothing gets its name until all is rendered."""
    edit, job, folder = reel.edit, work.job, folder_for(work.job.output)
    cards = [card._replace(file=_file(edit, folder / f"{card.name}.png", len(card.frames))) for card in edit.cards]
    pieces = [piece._replace(file=_file_for(work, reel, piece)) for piece in edit.pieces]
    music = None
    if job.mix.music:
        music = _file(edit, folder / "Music.wav", edit.shown[-1].stop)._replace(video=-1)
    named = *(card.file for card in cards), *(piece.file for piece in pieces), music
    files = dict.fromkeys(one.path for one in named if one)
    for path in filter(Path.exists, files):
        check_output(path, work.inputs, overwrite=job.overwrite)
    with workspace(job.output) as made, writing(job.output, overwrite=job.overwrite) as temporary:
        for card in edit.cards:
            (made / f"{card.name}.png").write_bytes(card.png)
        for piece in pieces:
            if piece.file:
                own = Edit(edit.media, [piece._replace(dissolve=0)], edit.rate, edit.size)
                part = replace(work, job=replace(job, output=made / piece.file.path.name, mix=Mix()))
                part.write(replace(reel, edit=own, alpha=not piece.contact), sound=bool(piece.contact))
        if music:
            music = music._replace(sounds=(_write_music(work, reel, made / music.path.name),))
        text = writer_for(job.output)(edit._replace(pieces=pieces, cards=cards, music=music))
        temporary.write_text(text, encoding="utf-8", newline="")
        for path in files:
            folder.mkdir(exist_ok=True)
            deliver(made / path.name, path, overwrite=job.overwrite)


def _file(edit: Edit, path: Path, frames: int) -> Media:
    """Without sound."""
    form = edit.form._replace(rotation=0, timecode=None, has_timecode_track=False, sounds=(), video=0)
    return form._replace(path=path, frames=frames, place=range(frames), continues=False, is_still=path.suffix == ".png")


def _file_for(work: Work, reel: Reel, piece: Piece) -> Media | None:
    if not piece.contact and reel.graphics is None:
        return None
    name = f"{'Replay' if piece.contact else 'Graphics'}-{piece.number}.mov"
    own = _file(reel.edit, folder_for(work.job.output) / name, len(piece.frames))
    if not piece.contact:
        return own._replace(first_field=None if reel.shape else own.first_field)
    # Each track has the form of the first file that has it.
    tracks = {track.number: track for media in reel.edit.media[::-1] for track in media.sounds}
    sounds = tuple(replace(tracks[number], index=index) for index, number in enumerate(sorted(tracks), 1))
    return own._replace(first_field=None, sounds=sounds)


def _write_music(work: Work, reel: Reel, path: Path) -> Track:
    graph = reel(work.match)
    companions = replace(Companions.of(work.match.footage, graph.clip, work.job), passages=graph.passages)
    play = edited_sound(companions, companions.tracks[0], path.with_name("play")) if companions.tracks else None
    seconds = float(graph.clip.num_frames / graph.clip.fps)
    music = mixed(play, seconds, work.job.mix._replace(stereo=True), path.with_name("music"), alone=True)
    write_wav(music, path)
    return Track(0, 1, channels=music.channels, rate=music.rate)
