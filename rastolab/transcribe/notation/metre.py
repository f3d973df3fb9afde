"""The metres, and the grid on which notes are placed: six ticks to a quaver, so that it holds triplets too."""

from dataclasses import dataclass

from rastolab import checks

QUAVER, SEMIQUAVER, TRIPLET = 6, 3, 4  # ticks; three triplet notes fill two quavers

METRES = {
    "4/4": "reel, hornpipe",
    "6/8": "jig",
    "9/8": "slip jig",
    "12/8": "slide",
    "2/4": "polka",
    "3/4": "waltz",
}


@dataclass(frozen=True)
class Metre:
    beat: int  # quavers in a beat
    beam: int  # quavers under one beam
    struck: tuple[float, ...]  # for each quaver of the bar, the chance that a note starts on it

    @property
    def quavers(self) -> int:
        return len(self.struck)

    @property
    def ticks(self) -> int:
        return self.quavers * QUAVER


# Rules of thumb: the stronger a place in the bar, the less often a note is held across it.
_METRES = {
    "4/4": Metre(2, 4, (0.985, 0.65, 0.84, 0.82, 0.96, 0.7, 0.84, 0.82)),
    "6/8": Metre(3, 3, (0.985, 0.6, 0.82, 0.96, 0.65, 0.88)),
    "9/8": Metre(3, 3, (0.985, 0.55, 0.82, 0.96, 0.6, 0.85, 0.96, 0.65, 0.88)),
    "12/8": Metre(3, 3, (0.985, 0.4, 0.8, 0.93, 0.5, 0.85, 0.97, 0.45, 0.8, 0.93, 0.55, 0.88)),
    "2/4": Metre(2, 2, (0.985, 0.65, 0.92, 0.75)),
    "3/4": Metre(2, 2, (0.985, 0.35, 0.7, 0.55, 0.88, 0.6)),
}


def named(metre: str) -> Metre:
    return _METRES[checks.one_of("The metre", metre, _METRES)]
