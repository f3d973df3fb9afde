"""Chapters 5.1 and 5.2: change a sound's speed without its pitch, after section 2 of "The DiTME project"."""

from rastolab.stretch.pipeline import METHODS, Trace, change_speed, pitch_shift, time_stretch, trace

__all__ = ["METHODS", "Trace", "change_speed", "pitch_shift", "time_stretch", "trace"]
