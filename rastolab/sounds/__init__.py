"""The sounds of the course: generated ones, which are always there, and recordings, once fetched."""

from rastolab.sounds._catalogue import Entry, catalogue, first_of, get, tone, tones
from rastolab.sounds._fetch import FetchError, FetchReport, fetch
from rastolab.sounds._generate import generate, true_pitch
from rastolab.sounds._models import INSTRUMENTS
from rastolab.sounds._recordings import Collection, collections, folder
from rastolab.sounds._sound import Sound

__all__ = [
    "INSTRUMENTS",
    "Collection",
    "Entry",
    "FetchError",
    "FetchReport",
    "Sound",
    "catalogue",
    "collections",
    "fetch",
    "first_of",
    "folder",
    "generate",
    "get",
    "tone",
    "tones",
    "true_pitch",
]
