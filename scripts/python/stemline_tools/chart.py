"""Draw docs/speed.svg from the table of speeds in docs/performance.md."""

import argparse
import html
import re

from stemline_tools.repository import ROOT

ROW = re.compile(r"^\| ([^|]+) \| [^|]+ s \([^|]+\) \| ([\d.]+) \|", re.MULTILINE)
LABEL_WIDTH, BAR_WIDTH, ROW_HEIGHT = 250, 340, 32


def main() -> None:
    argparse.ArgumentParser(prog="scripts/tool chart", description=__doc__).parse_args()
    rows = ROW.findall((ROOT / "docs/performance.md").read_text())
    fastest = max(float(speed) for _, speed in rows)
    shapes = ['<text x="12" y="24" font-weight="bold">Times real time, on two cores</text>']
    for index, (name, speed) in enumerate(rows):
        top = 40 + index * ROW_HEIGHT
        width = round(BAR_WIDTH * float(speed) / fastest)
        colour = "#1f6feb" if name.startswith("Stemline") else "#8c959f"
        shapes += [
            f'<text x="12" y="{top + 16}">{html.escape(name.replace("`", ""))}</text>',
            f'<rect x="{LABEL_WIDTH}" y="{top}" width="{width}" height="22" fill="{colour}"/>',
            f'<text x="{LABEL_WIDTH + width + 8}" y="{top + 16}">{speed}</text>',
        ]
    size = f'width="{LABEL_WIDTH + BAR_WIDTH + 60}" height="{44 + len(rows) * ROW_HEIGHT}"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="14">',
        '<rect width="100%" height="100%" fill="white"/>',
        *shapes,
        "</svg>\n",
    ]
    (ROOT / "docs/speed.svg").write_text("\n".join(lines))


if __name__ == "__main__":
    main()
