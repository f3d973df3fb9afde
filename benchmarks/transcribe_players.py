"""Leave one player out: choose the transcriber's settings on four players, and measure them on the fifth.

    python benchmarks/transcribe_players.py

Each fold starts from round numbers that are not the shipped ones, and tries each setting's values in turn.
The form of the rules, and the constants outside `Rules`, were designed with all five players in view.
"""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
import transcribe_data as data

from rastolab import sounds
from rastolab.transcribe import melody, salience
from rastolab.transcribe.rules import Rules

VALUES = {  # the first is where the search starts
    "echo": (0.0, 0.3, 0.5),
    "change_cost": (1.0, 0.5, 0.25),
    "flicker": (0.8, 0.45, 0.3),
    "lag": (0.0, 0.01, 0.02),
    "same_pitch": (0.5, 0.6, 0.75),
    "passing": (0.04, 0.06, 0.07),
    "clarity": (0.4, 0.55, 0.7),
    "tongue": (6.0, 10.0, 15.0),
}


def main() -> None:
    played = data.flute_tunes(sounds.folder())
    prepared = [salience.prepare(tune.y, data.SR) for tune in played]

    @lru_cache(maxsize=16)
    def traces(echo: float, change_cost: float) -> list[salience.Trace]:
        return [salience.trace(y, Rules(echo=echo, change_cost=change_cost)) for y in prepared]

    @cache
    def counts(rules: Rules) -> np.ndarray:
        found = (
            melody.follow(*each, rules) for each in zip(prepared, traces(rules.echo, rules.change_cost), strict=True)
        )
        return np.array([data.count_all(tune.truth, events) for tune, events in zip(played, found, strict=True)])

    held_out = {}
    for player in sorted({tune.player for tune in played}):
        own = np.array([tune.player == player for tune in played])
        rules = Rules(**{name: values[0] for name, values in VALUES.items()})
        for name, values in VALUES.items():
            tried = [replace(rules, **{name: value}) for value in values]
            rules = tried[int(np.argmax([data.f_measures(counts(each)[~own]).mean() for each in tried]))]
        print(f"Without {player}: {rules}")
        held_out[player] = counts(rules)[own]
    rows = {player: data.f_measures(each) for player, each in held_out.items()}
    data.show(["Left out", *data.MEASURES], rows | {"all": data.f_measures(np.concatenate(list(held_out.values())))})


if __name__ == "__main__":
    main()
