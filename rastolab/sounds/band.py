"""Bands whose separate tracks are known: a generated four-piece, and the recorded stems once fetched."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from rastolab import checks, separate
from rastolab.sounds import _band_players as players
from rastolab.sounds._band_score import compose
from rastolab.sounds._catalogue import catalogue, get
from rastolab.sounds._recordings import listed
from rastolab.sounds._sound import RATE, Sound

__all__ = ["POSITIONS", "mix", "recorded_songs", "recorded_stems", "stems"]

POSITIONS = {"drums": -0.65, "bass": 0.35, "keys": 0.75, "lead": 0.0}  # in `mix`: −1 is left and 1 is right
PLAYERS = {"drums": players.drum, "bass": players.bass, "keys": players.keys, "lead": players.lead}
LEVEL, PEAK = 0.05, 0.95  # the RMS of each stem, and the most that any mix of them can reach
FADE_OUT = 0.05  # seconds


def stems(seed: int = 0, seconds: float = 8.0) -> dict[str, Sound]:
    """Return the generated band's "drums", "bass", "keys" and "lead": mono, equal in level, at 44100 Hz.

    The seed chooses the key, tempo, chords, groove and tune. `seconds` runs from 0.5 to 600.
    """
    return dict(_stems(checks.whole_number("seed", seed, 0, 2**32), checks.number("seconds", seconds, 0.5, 600)))


def mix(seed: int = 0, seconds: float = 8.0) -> Sound:
    """Return the generated band in stereo, `(2, n)`, with its `stems` panned to `POSITIONS`."""
    tracks = stems(seed, seconds)
    y = separate.pan([track.y for track in tracks.values()], [POSITIONS[name] for name in tracks])
    return Sound(y, RATE, "Four-piece band" + (f" no. {seed + 1}" if seed else ""), "generated")


def recorded_songs() -> tuple[str, ...]:
    """Return the songs whose stems are all here, of "rock" and "reggae". `rastolab fetch stems` brings them."""
    present = {entry.name for entry in catalogue("stems")}
    return tuple(song for song, names in _recorded_names().items() if present.issuperset(names))


def recorded_stems(song: str, seconds: float = 8.0) -> dict[str, Sound]:
    """Return the first `seconds` of a recorded song's tracks, equal in level, drums first and singer last.

    They are licensed CC BY-NC-SA, for non-commercial use only: show a track's `credit` wherever it plays.
    """
    names = _recorded_names()[checks.one_of("song", song, _recorded_names())]
    length = round(checks.number("seconds", seconds, 0.5, 600) * RATE)
    tracks = [get(name) for name in names]
    levelled = _level(np.array([track.y[:length] for track in tracks]))
    return {
        track.title.partition(": ")[2] + _ordinal(names, track.name): replace(track, y=y, name="")
        for track, y in zip(tracks, levelled, strict=True)
    }


def _recorded_names() -> dict[str, list[str]]:
    songs: dict[str, list[str]] = {}
    for row in listed():
        if row.collection == "stems" and not row.path.endswith(".txt"):
            songs.setdefault(row.path.split("/")[1], []).append(row.path.rpartition(".")[0])
    return songs


def _ordinal(names: list[str], name: str) -> str:
    """A number to tell apart two tracks of one instrument."""
    alike = [each for each in names if each.partition("_")[2] == name.partition("_")[2]]
    return f" {alike.index(name) + 1}" if len(alike) > 1 else ""


@lru_cache(maxsize=2)
def _stems(seed: int, seconds: float) -> dict[str, Sound]:
    tracks = np.zeros((len(PLAYERS), round(seconds * RATE)), np.float32)
    for index, (name, notes) in enumerate(compose(seed, seconds).items()):
        random = np.random.default_rng([seed, index, 1])
        for note in notes:
            y = PLAYERS[name](note, random)
            place = tracks[index, round(note.start * RATE) :][: len(y)]
            place += note.level * y[: len(place)]
    return {
        name: Sound(y, RATE, name.capitalize(), "generated") for name, y in zip(PLAYERS, _level(tracks), strict=True)
    }


def _level(tracks: np.ndarray) -> np.ndarray:
    """Fade the tracks out and bring them to one level, in place."""
    fade = round(FADE_OUT * RATE)
    tracks[:, -fade:] *= np.linspace(1, 0, fade)
    for track in tracks:
        track *= LEVEL / max(track.std(), checks.SILENCE)
    tracks *= min(1, PEAK / np.max(sum(np.abs(track) for track in tracks)))
    return tracks
