"""The speed-ups as an SVG bar chart on a logarithmic scale."""

import math
from html import escape

from .measure import Result
from .report import ratio_text

WIDTH, ROW, TOP, BOTTOM = 780, 24, 48, 36
NAME_X, PEER_X, PLOT_LEFT, PLOT_RIGHT = 16, 176, 290, 710
# The chart brings its own background: no one colour of text reads well on both white and black.
PAPER, INK, FAINT, GRID, FASTER, SLOWER = "#f6f8fa", "#1f2328", "#59636e", "#d1d9e0", "#2f7ed8", "#d9730d"


def text(x: float, y: float, content: str, colour: str = INK, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" text-anchor="{anchor}">{escape(content)}</text>'


def chart(results: list[Result]) -> str:
    ratios = [result.ratio for result in results]
    low, high = math.floor(math.log10(min(1, *ratios))), math.ceil(math.log10(max(10, *ratios)))
    base = TOP + ROW * len(results)
    height = base + BOTTOM

    def position(ratio: float) -> float:
        return PLOT_LEFT + (PLOT_RIGHT - PLOT_LEFT) * (math.log10(ratio) - low) / (high - low)

    def rule(ratio: float, colour: str) -> str:
        return f'<path d="M{position(ratio):.1f} {TOP - 4}V{base + 4}" stroke="{colour}"/>'

    title = "The peer's time divided by eunify's (log scale; right of 1x, eunify is faster)"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"'
        ' role="img" font-family="Helvetica, Arial, DejaVu Sans, sans-serif" font-size="13">',
        f"<title>{title}</title>",
        f'<rect width="{WIDTH}" height="{height}" rx="6" fill="{PAPER}"/>',
        f'<g font-weight="bold">{text(NAME_X, 26, title)}</g>',
    ]
    for power in range(low, high + 1):
        tick = 10.0**power
        parts += [rule(tick, GRID), text(position(tick), base + 22, f"{tick:,g}x", FAINT, "middle")]
    for row, result in enumerate(results):
        top = TOP + ROW * row
        left, right = sorted((position(1), position(result.ratio)))
        colour = FASTER if result.ratio >= 1 else SLOWER
        parts += [
            text(NAME_X, top + 16, result.workload.name),
            text(PEER_X, top + 16, result.workload.peer.name, FAINT),
            f'<rect x="{left:.1f}" y="{top + 4}" width="{right - left:.1f}" height="{ROW - 8}" fill="{colour}"/>',
            text(right + 6, top + 16, ratio_text(result.ratio)),
        ]
    return "\n".join([*parts, rule(1, INK), "</svg>", ""])
