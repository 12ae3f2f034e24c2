"""A drawing as SVG. A template would take several times as long for 20,000 pieces."""

from collections.abc import Iterator
from html import escape

from precast_workers.report.casts.drawing import LEFT, Box, Drawing, Label, Strip


def as_svg(drawing: Drawing) -> str:
    """Labels come last, since they may reach beyond their piece."""
    parts = (
        *(part for strip in drawing.strips for part in _strip(drawing, strip)),
        *map(_piece, drawing.boxes),
        *(_label(box, box.label) for box in drawing.boxes if box.label),
    )
    size = f'width="{drawing.width}" height="{drawing.height:.0f}"'
    return f'<svg {size} role="img" aria-label="The pieces on the carrier">{"".join(parts)}</svg>'


def _strip(drawing: Drawing, strip: Strip) -> Iterator[str]:
    """It is open at an end where the carrier goes on."""
    across, width = f"{drawing.across:.1f}", f"{strip.width:.1f}"
    end, beginning = "v" if strip.is_last else "m0,", f"v-{across}" * strip.is_first
    yield f'<path d="M{LEFT},{strip.y:.1f}h{width}{end}{across}h-{width}{beginning}"/>'
    yield f'<g class="ruler" transform="translate({LEFT},{strip.y:.1f})"><path d="'
    yield from (f"M{at:.1f},0v-4" for at, _ in strip.ticks)
    yield from (f"M0,{at:.1f}h-3" for at, _ in drawing.ticks_across)
    yield '"/>'
    for at, metres in strip.ticks:
        yield f'<text x="{at:.1f}" y="-9">{metres:.10g}{" m" * (at == strip.ticks[-1][0])}</text>'
    for at, metres in drawing.ticks_across[1:]:
        yield f'<text class="across" x="-5" y="{at:.1f}">{metres:.10g}</text>'
    yield "</g>"


def _piece(box: Box) -> str:
    classes = ["turned"] * box.turned + ["thin"] * bool(box.label and box.label.covers_edges)
    kind = f' class="{" ".join(classes)}"' * bool(classes)
    return f'<rect x="{box.x:.1f}" y="{box.y:.1f}" width="{box.width:.1f}" height="{box.height:.1f}"{kind}/>'


def _label(box: Box, label: Label) -> str:
    mark, *size = map(escape, label.lines)
    lines = f'<text class="mark">{mark}</text>'
    if size:
        lines = f'<text class="mark" y="-.57em">{mark}</text><text y=".6em">{size[0]}</text>'
    place = f"translate({box.x + box.width / 2:.1f},{box.y + box.height / 2:.1f})"
    return f'<g font-size="{label.type}" transform="{place}{"rotate(-90)" * label.is_upright}">{lines}</g>'
