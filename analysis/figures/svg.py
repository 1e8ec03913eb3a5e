"""A figure as SVG for the report, marked up so that curves.js can recolour each curve."""

import io
import re
from collections.abc import Mapping
from xml.etree import ElementTree

import matplotlib
from matplotlib.figure import Figure

from ..text import one_line

_LONG_DECIMAL = re.compile(r"(\.\d\d)\d+")


def marked_svg(page: Figure, marks: Mapping[str, tuple[str, str]], foot: float, salt: str) -> str:
    """The page without its lowest `foot` inches.

    `marks` maps the gid of an artist to the label and the CSS class that its element gets. The
    salt keeps ids unique among the figures of a report.
    """
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": salt}):
        page.savefig(text, format="svg")
    # HTML needs no namespaces.
    plain = re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", text.getvalue(), flags=re.S)
    plain = re.sub(r' xmlns(:\w+)?="[^"]*"', "", plain).replace(" xlink:href=", " href=")
    # The reader's machine may lack matplotlib's font.
    plain = plain.replace("'DejaVu Sans'", "'DejaVu Sans', Verdana, sans-serif")
    root = ElementTree.fromstring(plain)
    for element in root.iter():
        element.tail = None
        if element.tag != "text":
            element.text = None
        for name in element.attrib.keys() & {"d", "x", "y"}:
            element.set(name, " ".join(_LONG_DECIMAL.sub(r"\1", element.attrib[name]).split()))
        if element.tag == "g" and (mark := marks.get(element.attrib.pop("id", ""))):
            element.attrib |= {"data-label": one_line(mark[0]), "class": mark[1]}
    width, height = 72 * page.get_figwidth(), 72 * (page.get_figheight() - foot)
    root.attrib = {"viewBox": f"0 0 {width:.1f} {height:.1f}", "role": "img"}
    return ElementTree.tostring(root, encoding="unicode")
