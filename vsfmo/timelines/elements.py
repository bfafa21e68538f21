"""Building the XML of a cut list.

OpenTimelineIO's adapters for these formats do not link sound channels to their clip, or fail at 29.97 frames a second.
"""

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

TITLE = "Rallies"


def add(parent: Element, tag: str, /, **attributes: Any) -> Element:
    return SubElement(parent, tag, {key.removesuffix("_"): str(value) for key, value in attributes.items()})


def fill(parent: Element, /, **children: Any) -> Element:
    """A child for each value. A dict gives that child children of its own."""
    for tag, value in children.items():
        child = add(parent, tag.removesuffix("_"))
        if isinstance(value, dict):
            fill(child, **value)
        else:
            child.text = str(value)
    return parent


def document(root: Element, doctype: bool) -> str:
    ElementTree.indent(root)
    head = '<?xml version="1.0" encoding="UTF-8"?>\n' + f"<!DOCTYPE {root.tag}>\n" * doctype
    return head + ElementTree.tostring(root, encoding="unicode") + "\n"
