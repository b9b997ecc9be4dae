"""Render a scene as SVG. It has no style sheet or ids, so several can share one HTML page."""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement, tostring

from reltool.drawing.scene import PAPER, Disc, Paint, Scene, Shape, Text, dashes, legible


def svg_of(scene: Scene) -> str:
    width, height = _number(scene.width), _number(scene.height)
    root = Element(
        "svg",
        {
            "xmlns": "http://www.w3.org/2000/svg",
            "width": width,
            "height": height,
            "viewBox": f"0 0 {width} {height}",
            "role": "img",
            "aria-label": legible(scene.description),
            "font-family": "Helvetica, Arial, 'Liberation Sans', sans-serif",
            "stroke-linecap": "round",
            "stroke-linejoin": "round",
        },
    )
    SubElement(root, "rect", width=width, height=height, fill=PAPER)
    for group in scene.groups:
        parent = SubElement(root, "g", {"data-part": group.key} if group.key else {})
        parent.tail = "\n"
        parent.extend([_element(shape, scene.decimals) for shape in group.shapes])
        if group.hint:
            SubElement(parent, "title").text = legible(group.hint)
    return tostring(root, encoding="unicode")


def _element(shape: Shape, decimals: int) -> Element:
    if isinstance(shape, Text):
        return _text(shape)
    if isinstance(shape, Disc):
        x, y = _number(shape.centre.real, decimals), _number(shape.centre.imag, decimals)
        return Element("circle", _painted(shape.paint), cx=x, cy=y, r=_number(shape.radius))

    def spelled(point: complex) -> str:
        return f"{_number(point.real, decimals)},{_number(point.imag, decimals)}"

    steps = ("LQC"[len(step) - 1] + " ".join(map(spelled, step)) for step in shape.steps)
    route = f"M{spelled(shape.start)}{''.join(steps)}{'Z' if shape.closed else ''}"
    return Element("path", _painted(shape.paint), d=route)


def _text(text: Text) -> Element:
    look = {"font-size": _number(text.size), "text-anchor": text.anchor, "fill": text.colour}
    if text.bold:
        look["font-weight"] = "bold"
    if text.halo:
        look |= {"stroke": PAPER, "stroke-width": "3", "paint-order": "stroke"}
    baseline = text.at.imag + 0.35 * text.size
    element = Element("text", look, x=_number(text.at.real), y=_number(baseline))
    element.text = text.text
    return element


def _painted(paint: Paint) -> dict[str, str]:
    look = {"fill": paint.fill or "none"}
    if paint.stroke:
        look |= {"stroke": paint.stroke, "stroke-width": _number(paint.width)}
    if paint.dashed:
        look["stroke-dasharray"] = " ".join(map(_number, dashes(paint)))
    return look


def _number(value: float, decimals: int = 1) -> str:
    return f"{value:.{decimals}f}".rstrip("0").removesuffix(".")
