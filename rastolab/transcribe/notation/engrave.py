"""A score as sheet music, engraved by Verovio (chapter 5.6).

Verovio can read ABC, but it then beams grace notes to the tune and cuts titles short, so it is given MEI.
"""

from functools import lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from rastolab import checks
from rastolab.checks import InputError
from rastolab.transcribe.notation import key as keys
from rastolab.transcribe.notation.bars import Bar, Head, Symbol, bars
from rastolab.transcribe.notation.metre import TRIPLET
from rastolab.transcribe.notation.score import Score, checked

SCALE = 42  # per cent of Verovio's own size
TALLEST_PAGE = 60_000  # Verovio's limit
PIXELS_PER_LETTER = 11
PLAIN = {48: "1", 24: "2", 12: "4", 6: "8", TRIPLET: "8", 3: "16"}  # MEI's name for each length in ticks


def to_svg(score: Score, *, width: int = 900) -> str:
    """Return the score as one page of SVG, `width` pixels wide and as tall as it needs (chapter 5.6)."""
    score, width = checked(score), checks.whole_number("width", width, 300, 4000)
    room = width // PIXELS_PER_LETTER
    return _engraved(_mei(score, score.title if len(score.title) <= room else score.title[: room - 1] + "…"), width)


def _mei(score: Score, title: str) -> str:
    root = Element("mei", xmlns="http://www.music-encoding.org/ns/mei", meiversion="5.0")
    _inside(root, "meiHead", "fileDesc", "titleStmt", "title").text = title
    music = _inside(root, "music", "body", "mdiv", "score")
    sharps, (count, unit) = keys.named(score.written_key).sharps, score.metre.split("/")
    setup = SubElement(music, "scoreDef")
    heading = SubElement(setup, "pgHead", func="first")
    SubElement(heading, "rend", halign="center", valign="top", fontsize="large").text = title
    staff = SubElement(SubElement(setup, "staffGrp"), "staffDef", n="1", lines="5")
    SubElement(staff, "clef", shape="G", line="2")
    SubElement(staff, "keySig", sig=f"{abs(sharps)}{'s' if sharps > 0 else 'f'}" if sharps else "0")
    SubElement(staff, "meterSig", count=count, unit=unit)
    section, number = SubElement(music, "section"), int(not score.pickup)
    for bar in bars(score):
        _add_bar(SubElement(section, "measure", n=str(number)), bar)
        number += bar.silent or 1
    section[-1].set("right", "end")
    return tostring(root, encoding="unicode")


def _inside(parent: Element, *tags: str) -> Element:
    for tag in tags:
        parent = SubElement(parent, tag)
    return parent


def _add_bar(measure: Element, bar: Bar) -> None:
    layer = SubElement(SubElement(measure, "staff", n="1"), "layer", n="1")
    if bar.silent:
        SubElement(layer, "multiRest", num=str(bar.silent))
    for group in bar.groups:
        parent = SubElement(layer, "tuplet", num="3", numbase="2") if group[0].length == TRIPLET else layer
        _add_graces(parent, group[0].graces)  # outside the beam, which must start on the tune's own note
        parent = SubElement(parent, "beam") if len(group) > 1 else parent
        for index, symbol in enumerate(group):
            _add_graces(parent, symbol.graces if index else ())
            _add_symbol(parent, symbol, measure)


def _add_graces(parent: Element, graces: tuple[Head, ...]) -> None:
    lone = {"dur": "8", "stem.mod": "1slash"}
    parent = SubElement(parent, "beam") if len(graces) > 1 else parent
    for head in graces:
        look = lone if len(graces) == 1 else {"dur": "16"}
        SubElement(parent, "note", {"grace": "unacc", "stem.dir": "up", **look, **_pitch(head)})


def _add_symbol(parent: Element, symbol: Symbol, measure: Element) -> None:
    dotted = symbol.length not in PLAIN
    length = {"dur": PLAIN[symbol.length * 2 // 3], "dots": "1"} if dotted else {"dur": PLAIN[symbol.length]}
    if symbol.head is None:
        SubElement(parent, "rest", length)
        return
    name = f"tick{symbol.start}"
    SubElement(parent, "note", {"xml:id": name, **length, **_pitch(symbol.head)})
    if symbol.tied:
        SubElement(measure, "tie", startid=f"#{name}", endid=f"#tick{symbol.start + symbol.length}")
    if symbol.sign:
        SubElement(measure, "turn", startid=f"#{name}", staff="1", place="above", form="upper")
        if "crann" in symbol.sign:
            SubElement(measure, "dir", startid=f"#{name}", staff="1", place="above").text = "cr"


def _pitch(head: Head) -> dict[str, str]:
    accidental = {"accid" if head.marked else "accid.ges": "fns"[head.alteration + 1]}
    return {"pname": head.letter.lower(), "oct": str(head.octave), **accidental}


@lru_cache(maxsize=4)
def _engraved(mei: str, width: int) -> str:
    import verovio

    toolkit = verovio.toolkit(False)
    # Verovio remembers where its fonts are only on the thread that imported it, and widgets may use another.
    toolkit.setResourcePath(str(Path(verovio.__file__).with_name("data")))
    margins = {f"pageMargin{side}": 25 for side in ("Left", "Right", "Top", "Bottom")}
    page = {"scale": SCALE, "pageWidth": width * 100 // SCALE, "pageHeight": TALLEST_PAGE, "adjustPageHeight": True}
    look = {"breaks": "auto", "header": "encoded", "footer": "none", "spacingSystem": 4, "graceFactor": 0.7}
    toolkit.setOptions({"inputFrom": "mei", "xmlIdSeed": 1, **margins, **page, **look})
    if not toolkit.loadData(mei):
        raise RuntimeError("Verovio could not read the score.")
    if toolkit.getPageCount() > 1:
        raise InputError("The score is too long for one page: engrave a shorter passage, or save it as ABC.")
    return toolkit.renderToSVG(1)
