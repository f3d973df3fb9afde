"""Blind listening tests. Only the kernel knows which sound is which until the listener has answered."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import ipywidgets
import numpy as np
import traitlets
from IPython.display import display
from numpy.typing import ArrayLike
from scipy import special

from rastolab.checks import InputError
from rastolab.widgets.controls import control_box
from rastolab.widgets.frontend import KitWidget, script
from rastolab.widgets.player import Player, encode


@dataclass(frozen=True)
class Trial:
    """One question. Make the usual kinds with `Trial.abx` and `Trial.preference`.

    Attributes
    ----------
    sounds : what the player offers, under labels that give nothing away
    answers : the buttons
    hit : the answer that the tally counts
    reveal : what is said once the listener has answered
    row : the row of the tally that it belongs to, such as the setting on trial
    rival : the answer of a machine that plays against the listener, if there is one
    """

    sounds: Mapping[str, ArrayLike]
    sr: int
    answers: Sequence[str]
    hit: str
    reveal: str
    row: str = "All trials"
    rival: str = ""

    @classmethod
    def preference(
        cls, pair: Mapping[str, ArrayLike], *, sr: int, rng: np.random.Generator, row: str = "All trials"
    ) -> "Trial":
        """Play two named sounds as A and B, in hidden order, and count how often the first is chosen."""
        if len(pair) != 2:
            raise InputError(f"A trial compares two sounds, but {len(pair)} were given.")
        first, second = pair
        a, b = (first, second) if rng.random() < 0.5 else (second, first)
        return cls({"A": pair[a], "B": pair[b]}, sr, "AB", "A" if a == first else "B", f"A was {a}; B was {b}.", row)

    @classmethod
    def abx(
        cls, pair: Mapping[str, ArrayLike], *, sr: int, rng: np.random.Generator, row: str = "All trials"
    ) -> "Trial":
        """Play two named sounds as A and B, and one of them again as X. Count how often X is recognised."""
        shuffled, x = cls.preference(pair, sr=sr, rng=rng), "AB"[rng.integers(2)]
        sounds = {**shuffled.sounds, "X": shuffled.sounds[x]}
        return cls(sounds, sr, ("X is A", "X is B"), f"X is {x}", f"X was {x}. {shuffled.reveal}", row)


def binomial_interval(hits: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for the share of hits."""
    low = special.betaincinv(hits, trials - hits + 1, 0.025) if hits else 0.0
    high = special.betaincinv(hits + 1, trials - hits, 0.975) if hits < trials else 1.0
    return float(low), float(high)


class Ballot(KitWidget):
    _esm = script("ballot")
    question = traitlets.Unicode().tag(sync=True)
    answers: traitlets.List = traitlets.List().tag(sync=True)  # empty between trials
    message = traitlets.Unicode().tag(sync=True)
    problem = traitlets.Unicode().tag(sync=True)
    table: traitlets.List = traitlets.List().tag(sync=True)


class BlindTest(ipywidgets.VBox):
    """The widget behind `blind_test`."""

    def __init__(
        self,
        make: Callable[..., Trial],
        controls: Mapping[str, Any],
        *,
        question: str,
        counts: str,
        beside: Mapping[str, str],
        beside_title: str,
    ) -> None:
        self.make, self.controls = make, dict(controls)
        self.trial: Trial | None = None
        self.player, self.ballot = Player(blind=True), Ballot(question=question)
        self._counts, self._beside, self._beside_title = counts, beside, beside_title
        self._rng = np.random.default_rng()  # unseeded, or the order could be learnt
        self._results: dict[str, list[tuple[Trial, str]]] = {row: [] for row in beside}
        knobs = control_box(controls, self._withdraw)
        super().__init__([knobs, self.player, self.ballot], _dom_classes=["rl-explorer", "rl-blind"])
        self.ballot.on_msg(lambda _widget, sent, _buffers: self.answer(sent["answer"]) if sent else self.deal())
        self._tally()

    def deal(self) -> None:
        """Set the next trial."""
        self.ballot.problem = ""
        try:
            trial = self.make(self._rng, **{name: control.value for name, control in self.controls.items()})
            self.player.clips = encode(trial.sounds, sr=trial.sr)
        except InputError as error:
            self.ballot.problem = str(error)
        else:
            self.trial, self.ballot.answers, self.ballot.message = trial, list(trial.answers), ""
        finally:
            self.ballot.send("dealt")

    def answer(self, answer: str) -> None:
        """Take the listener's answer, once."""
        trial = self.trial
        if trial is not None and answer in trial.answers:
            self._results.setdefault(trial.row, []).append((replace(trial, sounds={}), answer))
            self.trial, self.ballot.answers, self.ballot.message = None, [], f"You said: {answer}. {trial.reveal}"
            self._tally()

    def _withdraw(self, _change: object) -> None:
        self.trial, self.ballot.answers, self.ballot.message, self.player.clips = None, [], "", []

    def _tally(self) -> None:
        header = ["", self._counts, "95% interval", "By guessing", "The machine", self._beside_title]
        rows = [[row, *_summary(results), self._beside.get(row, "")] for row, results in self._results.items()]
        used = [index for index in range(len(header)) if any(row[index] for row in rows)]
        self.ballot.table = [[row[index] for index in used] for row in (header, *rows)] if rows else []


def _summary(results: Sequence[tuple[Trial, str]]) -> list[str]:
    if not results:
        return ["no trials yet", "", "", ""]
    count, hits = len(results), sum(answer == trial.hit for trial, answer in results)
    low, high = binomial_interval(hits, count)
    chance = np.mean([1 / len(trial.answers) for trial, _ in results])
    rivals = [trial.rival == trial.hit for trial, _ in results if trial.rival]
    machine = f"{sum(rivals)} of {len(rivals)}" if rivals else ""
    return [f"{hits} of {count} ({hits / count:.0%})", f"{low:.0%} to {high:.0%}", f"{chance:.0%}", machine]


def blind_test(
    make: Callable[..., Trial],
    /,
    *,
    question: str,
    counts: str = "You were right",
    beside: Mapping[str, str] | None = None,
    beside_title: str = "The paper",
    **controls: Any,
) -> None:
    """Show a listening test that keeps the listener's tally, with a binomial interval.

    Parameters
    ----------
    make
        Called as `make(rng, **values)` when the listener asks for a trial; it returns a `Trial`.
    question
        What the listener is asked.
    counts
        The heading of the tally: what a hit means.
    beside, beside_title
        Published results to show beside the tally's rows, and their heading.
    **controls
        As for `explore`. Moving one withdraws an unanswered trial.
    """
    display(BlindTest(make, controls, question=question, counts=counts, beside=beside or {}, beside_title=beside_title))
