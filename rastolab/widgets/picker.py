"""Controls that choose a sound, or a set of sounds: from the catalogue, a file or the microphone."""

import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import traitlets

from rastolab import audio, checks, sounds
from rastolab.checks import InputError
from rastolab.sounds import Sound
from rastolab.widgets import uploads
from rastolab.widgets.controls import Control
from rastolab.widgets.frontend import script

GROUPS = {"recorded": "Recorded", "generated": "Generated", "yours": "Your own"}
SHORTEST_EXCERPT = 0.05  # seconds
OWN_SET = "yours"


class Option(NamedTuple):
    title: str
    group: str
    load: Callable[[], Any]


class Picker(Control):
    """A menu whose `state` is the key of one of its options, with buttons to upload and to record."""

    _esm = script("upload", "microphone", "excerpt", "picker")
    options: traitlets.List = traitlets.List().tag(sync=True)  # [key, title, group]
    caption = traitlets.Unicode().tag(sync=True)
    outline = traitlets.Dict().tag(sync=True)  # the waveform on which to choose an excerpt, if there is one
    spans = traitlets.Dict().tag(sync=True)  # the excerpts that the reader chose, as [start, end] by key
    members: traitlets.List = traitlets.List().tag(sync=True)  # keys of the uploads in the reader's own set
    many = traitlets.Bool(False).tag(sync=True)

    def __init__(self, label: str, menu: Mapping[str, Option], start: str, *, seconds: float, mono: bool) -> None:
        super().__init__(label=label, state=start)
        self._menu, self._seconds, self._mono = dict(menu), checks.number("seconds", seconds, 0.1, 3600), mono
        self._transfer: uploads.Transfer | None = None
        self._arrived: list[str] = []
        self.list_options()
        self.on_msg(lambda _widget, message, buffers: self.send(self.receive(message, buffers)))
        _pickers.add(self)

    def states(self) -> list[str]:
        return [key for key, _, _ in self.options]

    def list_options(self) -> None:
        self.options = self._own_options() + [[key, each.title, each.group] for key, each in self._menu.items()]

    def receive(self, message: Mapping[str, Any], buffers: Sequence[Any]) -> dict[str, Any]:
        """Take a chunk of a file, or the word that the last file has come, and return the browser's answer."""
        reply = {"ticket": message["ticket"], "problem": ""}
        if message.get("finished"):
            arrived, self._arrived = self._arrived, []
            if arrived:
                self._choose_uploads(arrived)
            return reply
        try:
            if message["offset"] == 0:
                self._transfer = uploads.Transfer(str(message["name"]), int(message["size"]))
            if self._transfer is None:
                raise InputError("The start of the file was lost on the way: upload it again.")
            self._transfer.add(message["offset"], b"".join(buffers))
            if self._transfer.complete:
                transfer, self._transfer = self._transfer, None
                self._arrived.append(transfer.shelve())
                for picker in _pickers:
                    picker.list_options()
        except InputError as error:
            self._transfer, reply["problem"] = None, str(error)
        return reply

    def _own_options(self) -> list[list[str]]:
        raise NotImplementedError

    def _choose_uploads(self, keys: list[str]) -> None:
        raise NotImplementedError


_pickers: weakref.WeakSet[Picker] = weakref.WeakSet()


class SoundPicker(Picker):
    triggers = ("state", "spans")
    always_outline = False

    @property
    def value(self) -> Sound:
        with self.hold_sync():  # or the caption would blink at every move of another control
            self.caption = ""
            sound = self._chosen()
            self.caption = sound.caption
        return sound

    def _chosen(self) -> Sound:
        upload = uploads.shelf.get(self.state)
        if upload:
            span = self._span(upload.levels, upload.seconds, upload.span)
            upload.span = span if self.state in self.spans else upload.span
            sound = _upload_excerpt(upload, *span, mono=self._mono)
        else:
            sound = self._menu[self.state].load()
            if sound.seconds > self._seconds or self.always_outline:
                sound = _excerpt(sound, *self._span(_levels(sound), sound.seconds, (0, self._seconds)))
            else:
                self.outline = {}
        return sound

    def _span(self, levels: np.ndarray, seconds: float, usual: tuple[float, float] | None) -> tuple[float, float]:
        """The excerpt to use, kept inside the sound and the limit, and shown on the outline."""
        start, end = self.spans.get(self.state) or usual or uploads.loudest_span(levels, seconds, self._seconds)
        start = max(0.0, min(float(start), seconds - SHORTEST_EXCERPT))
        end = min(max(float(end), start + SHORTEST_EXCERPT), start + self._seconds, seconds)
        heights = np.round(255 * levels / max(levels.max(), 1e-9)).astype(np.uint8).tobytes()
        self.outline = {"levels": heights, "seconds": seconds, "longest": self._seconds, "start": start, "end": end}
        return start, end

    def _own_options(self) -> list[list[str]]:
        return [[key, upload.name, GROUPS["yours"]] for key, upload in uploads.shelf.items()]

    def _choose_uploads(self, keys: list[str]) -> None:
        self.state = keys[0]


class SetPicker(Picker):
    triggers = ("state", "members")
    in_step = False
    many = traitlets.Bool(True).tag(sync=True)

    @property
    def value(self) -> tuple[Sound, ...]:
        with self.hold_sync():
            self.caption = ""
            return self._chosen()

    def _chosen(self) -> tuple[Sound, ...]:
        if self.state != OWN_SET:
            chosen = self._menu[self.state].load()
        elif self.members:
            chosen = tuple(self._member(uploads.shelf[key]) for key in self.members)
        else:
            raise InputError("Your own set is empty: upload or record some sounds, or choose another set.")
        kinds = " and ".join(sorted({GROUPS[sound.kind].lower() for sound in chosen}))
        details = "; ".join(dict.fromkeys(filter(None, (s.title if s.kind == "yours" else s.credit for s in chosen))))
        self.caption = f"{len(chosen)} sound{'s' * (len(chosen) != 1)}, {kinds}" + (f": {details}" if details else "")
        return chosen

    def _member(self, upload: uploads.Upload) -> Sound:
        leader = uploads.shelf[self.members[0]] if self.in_step else upload
        span = uploads.loudest_span(leader.levels, leader.seconds, self._seconds)
        try:
            return _set_member(upload, *span, mono=self._mono)
        except InputError as error:
            raise InputError(f"{upload.name}: {error}") from None

    def _own_options(self) -> list[list[str]]:
        return [[OWN_SET, "Your own set", ""]] if self.members or self.state == OWN_SET else []

    def _choose_uploads(self, keys: list[str]) -> None:
        with self.hold_trait_notifications():
            self.members, self.state = [*self.members, *keys], OWN_SET
            self.list_options()


_upload_excerpt = lru_cache(maxsize=4)(uploads.Upload.excerpt)
_set_member = lru_cache(maxsize=64)(uploads.Upload.excerpt)


@lru_cache(maxsize=4)
def _excerpt(sound: Sound, start: float, end: float) -> Sound:
    return replace(sound, y=sound.y[..., round(start * sound.sr) : round(end * sound.sr)])


@lru_cache(maxsize=4)
def _levels(sound: Sound) -> np.ndarray:
    size = np.abs(np.atleast_2d(sound.y)).max(axis=0)
    return np.maximum.reduceat(size, np.arange(uploads.OUTLINE_POINTS) * len(size) // uploads.OUTLINE_POINTS)


def _as_mono(sound: Sound) -> Sound:
    return sound if sound.y.ndim == 1 else replace(sound, y=audio.to_mono(sound.y))


def pick_sound(
    start: Sound,
    *,
    among: Iterable[str] = ("tones", "guitars"),
    generated: Mapping[str, Callable[[], Sound]] | None = None,
    label: str = "Sound",
    mono: bool = True,
    seconds: float = 4.0,
    excerpt: bool = False,
) -> Control:
    """A `Sound` at 44100 Hz: from the catalogue, an uploaded file or the microphone.

    Parameters
    ----------
    start
        The sound that is chosen at first.
    among
        The collections of the catalogue to list.
    generated
        Further generated sounds to list: for each title, a function that makes it.
    mono
        False leaves a recording its channels, so that the value may be `(n,)` or `(channels, n)`.
    seconds
        The longest excerpt. A longer sound, or one of the reader's own, gets a waveform to choose it on.
    excerpt
        Show that waveform for every sound.
    """
    menu = {
        entry.name: Option(entry.title, GROUPS[entry.kind], partial(sounds.get, entry.name, mono=mono))
        for collection in among
        for entry in sounds.catalogue(collection)
    }

    def fitted(make: Callable[[], Sound]) -> Callable[[], Sound]:
        return cache(lambda: _as_mono(make()) if mono else make())

    menu |= {title: Option(title, GROUPS["generated"], fitted(make)) for title, make in (generated or {}).items()}
    key = start.name or start.title
    menu[key] = Option(menu[key].title if key in menu else start.title, GROUPS[start.kind], fitted(lambda: start))
    picker = SoundPicker(
        label, dict(sorted(menu.items(), key=lambda item: item[1].title)), key, seconds=seconds, mono=mono
    )
    picker.always_outline = excerpt
    return picker


def pick_set(
    label: str, sets: Mapping[str, Callable[[], Iterable[Sound]]], *, seconds: float = 4.0, in_step: bool = False
) -> Control:
    """A tuple of mono `Sound`s: one of `sets`, or the reader's own files, each cut to its loudest `seconds`.

    Each set is given as a function, so that it is loaded only if it is chosen. `in_step` cuts every file
    where the first is cut, as the tracks of one song need.
    """

    def once(load: Callable[[], Iterable[Sound]]) -> Callable[[], tuple[Sound, ...]]:
        return cache(lambda: tuple(load()))

    menu = {title: Option(title, "", once(load)) for title, load in sets.items()}
    picker = SetPicker(label, menu, next(iter(sets)), seconds=seconds, mono=True)
    picker.in_step = in_step
    return picker
