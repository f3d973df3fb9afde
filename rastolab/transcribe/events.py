"""What a transcription is made of (chapter 5.6)."""

from dataclasses import dataclass

ROLES = ("note", "cut", "strike", "grace")
ORNAMENTS = ("cut", "strike", "roll", "short roll", "crann", "short crann", "shake")


@dataclass(frozen=True)
class Event:
    """One sounded pitch: a note of the tune, or one of the brief ones that decorate it.

    Attributes
    ----------
    start, end : float
        In seconds.
    hz : float
        The pitch as it was played, not rounded to a note.
    role : {"note", "cut", "strike", "grace"}
        A grace is any other brief pitch, such as a part of a shake.
    ornament : str or None
        The ornament that the event is a part of: "cut", "strike", "roll", "short roll", "crann",
        "short crann" or "shake". Every part carries the name, so a roll is five events (note, cut, note,
        strike, note) that all say "roll", and a cut and the note that it leads into both say "cut".
    """

    start: float
    end: float
    hz: float
    role: str = "note"
    ornament: str | None = None

    @property
    def seconds(self) -> float:
        return self.end - self.start
