"""A score as ABC, the plain-text notation in which traditional tunes are passed around (chapter 5.6)."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from rastolab.transcribe.notation import key as keys
from rastolab.transcribe.notation import metre as metres
from rastolab.transcribe.notation.metre import QUAVER, SEMIQUAVER, TRIPLET, Metre
from rastolab.transcribe.notation.score import Note, Score, checked

BARS_IN_A_LINE = 4
LENGTHS = (72, 48, 36, 24, 18, 12, 9, 6, 3)  # in ticks: those that one symbol can show
MODE_NAMES = {"major": "", "mixolydian": "mix", "dorian": "dor", "minor": "m"}
ESCAPES = str.maketrans({"\\": "\\\\", "%": "\\u0025", "&": "\\u0026"})


@dataclass(frozen=True)
class Symbol:
    """One note head or rest. A note that no single symbol can show is several, tied."""

    start: int
    length: int
    note: Note | None

    @property
    def in_triplet(self) -> bool:
        return self.length == TRIPLET


def to_abc(score: Score) -> str:
    """Return the score as the text of an ABC 2.1 file, to be saved as UTF-8 (chapter 5.6).

    Cuts, strikes and shakes are grace notes in braces. A roll is `~`, and a crann is `~` with "cr" above it.
    """
    score = checked(score)
    beat = "1/4" if metres.named(score.metre).beat == 2 else "3/8"
    fields = ["%abc-2.1", "X:1", f"T:{score.title.translate(ESCAPES)}", f"N:{score.summary}"]
    return "\n".join([*fields, f"Q:{beat}={score.tempo:.0f}", music(score)])


def music(score: Score) -> str:
    """The metre, the key and the bars."""
    metre, key = metres.named(score.metre), keys.named(score.written_key)
    bars = [list(bar) for _, bar in groupby(_symbols(score.notes, metre), lambda each: each.start // metre.ticks)]
    texts = []
    for silent, run in groupby(bars, lambda bar: all(symbol.note is None for symbol in bar)):
        found = list(run)
        texts += [f"Z{len(found)}"] if silent and len(found) > 1 else [_bar(b, metre, key, score.shift) for b in found]
    breaks = range(BARS_IN_A_LINE + bool(score.pickup), len(texts), BARS_IN_A_LINE)
    lines = [" | ".join(texts[first:last]) for first, last in zip([0, *breaks], [*breaks, len(texts)], strict=True)]
    fields = f"M:{score.metre}\nL:1/8\nK:{key.tonic_name}{MODE_NAMES[key.mode]}\n"
    return fields + " |\n".join(lines) + " |]\n"


def _symbols(notes: tuple[Note, ...], metre: Metre) -> Iterator[Symbol]:
    now = notes[0].start // QUAVER * QUAVER
    for note in notes:
        yield from _split(now, note.start, None, metre)
        now = note.start + note.length
        yield from _split(note.start, now, note, metre)
    yield from _split(now, now + -now % metre.ticks, None, metre)


def _split(start: int, end: int, note: Note | None, metre: Metre) -> Iterator[Symbol]:
    while start < end:
        if start % SEMIQUAVER or end - start == TRIPLET:
            length = TRIPLET
        else:
            room = min(end - start, metre.ticks - start % metre.ticks)
            length = next(each for each in LENGTHS if each <= room and _readable(start, each, note, metre))
        yield Symbol(start, length, note)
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


def _bar(symbols: list[Symbol], metre: Metre, key: keys.Key, shift: int) -> str:
    speller, text, joined = _Speller(key), "", False
    for symbol in symbols:
        note, opens_triplet = symbol.note, symbol.in_triplet and symbol.start % QUAVER == 0
        beamed = note is not None and symbol.length < 2 * QUAVER
        inside_triplet = symbol.in_triplet and not opens_triplet
        if not inside_triplet and (opens_triplet or not (joined and beamed and symbol.start % (metre.beam * QUAVER))):
            text += " "
        joined = beamed and not symbol.in_triplet
        text += "(3" * opens_triplet
        length = "" if symbol.in_triplet else _length(symbol.length)
        if note is None:
            text += f"z{length}"
            continue
        if symbol.start == note.start:
            if note.graces:
                text += "{" + "".join(speller.name(pitch - shift, grace=True) for pitch in note.graces) + "}"
            if note.sign:
                text += '"^cr"~' if "crann" in note.sign else "~"
        tied = symbol.start + symbol.length < note.start + note.length
        text += speller.name(note.pitch - shift) + length + "-" * tied
    return text.strip()


def _length(ticks: int) -> str:
    quavers = Fraction(ticks, QUAVER)
    return {"1": "", "1/2": "/"}.get(str(quavers), str(quavers))


class _Speller:
    """Names the pitches of one bar.

    Programs disagree on whether an accidental reaches other octaves, or outlasts a grace note. So one is
    written wherever any of them could be in doubt.
    """

    def __init__(self, key: keys.Key) -> None:
        self.key = key
        self.last: dict[object, int | None] = {}  # by letter, and by letter and octave; None is in doubt

    def name(self, pitch: int, *, grace: bool = False) -> str:
        letter, alteration, octave = self.key.spell(pitch)
        scopes, accidental = (letter, (letter, octave)), ""
        if any(self.last.get(scope, self.key.alteration(letter)) != alteration for scope in scopes):
            accidental = "_=^"[alteration + 1]
            self.last.update(dict.fromkeys(scopes, None if grace else alteration))
        return accidental + (letter.lower() + "'" * (octave - 5) if octave > 4 else letter + "," * (4 - octave))
