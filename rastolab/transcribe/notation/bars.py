"""Lay a score's notes out in bars: rests, ties, beams, triplets and accidentals. ABC and the engraver share this."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from rastolab.transcribe.notation import key as keys
from rastolab.transcribe.notation import metre as metres
from rastolab.transcribe.notation.metre import QUAVER, SEMIQUAVER, TRIPLET, Metre
from rastolab.transcribe.notation.score import Note, Score

LENGTHS = (72, 48, 36, 24, 18, 12, 9, 6, 3)  # in ticks: those that one symbol can show


class Head(NamedTuple):
    """A written pitch."""

    letter: str
    alteration: int  # 1 is sharp and −1 flat
    octave: int
    marked: bool  # whether the accidental is shown


@dataclass(frozen=True)
class Symbol:
    """One note, or a rest if it has no head. A note that no single symbol can show is several, tied."""

    start: int
    length: int
    head: Head | None = None
    graces: tuple[Head, ...] = ()
    sign: str | None = None
    tied: bool = False  # to the next


@dataclass(frozen=True)
class Bar:
    groups: list[list[Symbol]]  # each is a triplet, the notes under one beam, or a lone symbol
    silent: int = 0  # if it stands for a run of empty bars, how many


def bars(score: Score) -> list[Bar]:
    metre, key = metres.named(score.metre), keys.named(score.written_key)
    pieces = [list(bar) for _, bar in groupby(_pieces(score.notes, metre), lambda piece: piece[0] // metre.ticks)]
    laid_out = []
    for silent, run in groupby(pieces, lambda bar: all(note is None for _, _, note in bar)):
        found = list(run)
        if silent and len(found) > 1:
            laid_out.append(Bar([], len(found)))
            continue
        for bar in found:
            speller = _Speller(key, score.shift)
            laid_out.append(Bar(_grouped([_symbol(*piece, speller) for piece in bar], metre)))
    return laid_out


def _pieces(notes: tuple[Note, ...], metre: Metre) -> Iterator[tuple[int, int, Note | None]]:
    now = notes[0].start // QUAVER * QUAVER
    for note in notes:
        yield from _split(now, note.start, None, metre)
        now = note.start + note.length
        yield from _split(note.start, now, note, metre)
    yield from _split(now, now + -now % metre.ticks, None, metre)


def _split(start: int, end: int, note: Note | None, metre: Metre) -> Iterator[tuple[int, int, Note | None]]:
    while start < end:
        if start % SEMIQUAVER or end - start == TRIPLET:
            length = TRIPLET
        else:
            room = min(end - start, metre.ticks - start % metre.ticks)
            length = next(each for each in LENGTHS if each <= room and _readable(start, each, note, metre))
        yield start, length, note
        start += length


def _readable(start: int, length: int, note: Note | None, metre: Metre) -> bool:
    """Whether one symbol here leaves the beats easy to see."""
    beat = metre.beat * QUAVER
    if start % QUAVER:
        return length == SEMIQUAVER
    if start % beat + length <= beat:
        return True
    if length % QUAVER:
        return False
    if note is not None and length <= 3 * QUAVER and (note.sign or metre.beat == 2):
        return True
    return start % beat == 0 and length % beat == 0


def _symbol(start: int, length: int, note: Note | None, speller: "_Speller") -> Symbol:
    if note is None:
        return Symbol(start, length)
    first, tied = start == note.start, start + length < note.start + note.length
    graces = tuple(speller.head(pitch, grace=True) for pitch in note.graces if first)
    return Symbol(start, length, speller.head(note.pitch), graces, note.sign if first else None, tied)


def _grouped(symbols: list[Symbol], metre: Metre) -> list[list[Symbol]]:
    def flagged(symbol: Symbol) -> bool:
        return symbol.head is not None and symbol.length < 2 * QUAVER and symbol.length != TRIPLET

    groups: list[list[Symbol]] = []
    for symbol in symbols:
        beamed = groups and flagged(groups[-1][-1]) and flagged(symbol) and symbol.start % (metre.beam * QUAVER)
        if beamed or symbol.start % SEMIQUAVER:
            groups[-1].append(symbol)
        else:
            groups.append([symbol])
    return groups


class _Speller:
    """Names the pitches of one bar.

    Programs disagree on whether an accidental reaches other octaves, or outlasts a grace note. So one is
    shown wherever any of them could be in doubt.
    """

    def __init__(self, key: keys.Key, shift: int) -> None:
        self.key, self.shift = key, shift
        self.last: dict[object, int | None] = {}  # by letter, and by letter and octave; None is in doubt

    def head(self, pitch: int, *, grace: bool = False) -> Head:
        letter, alteration, octave = self.key.spell(pitch - self.shift)
        scopes = letter, (letter, octave)
        marked = any(self.last.get(scope, self.key.alteration(letter)) != alteration for scope in scopes)
        if marked:
            self.last.update(dict.fromkeys(scopes, None if grace else alteration))
        return Head(letter, alteration, octave, marked)
