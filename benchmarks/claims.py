"""Copy the table of claims into docs/papers.md.

    python -m benchmarks.claims FOLDER

FOLDER is where `semibci run results/papers/tables/claims.md --configfile benchmarks/papers.yaml`
has run, with no other setting.
"""

import re
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs/papers.md"
MARKED_SECTION = re.compile(r"(<!-- claims: (\w+) -->\n).*?(<!-- end of claims -->)", re.DOTALL)


def rows_of(paper: str, table: str) -> str:
    """Return the header and one paper's rows, without the first column, which names the paper."""
    header, rule, *rows = (line for line in table.splitlines() if line.startswith("|"))
    kept = [header, rule, *(row for row in rows if row.startswith(f"| {paper} |"))]
    return "\n".join(line[line.index("|", 1) :] for line in kept)


def main(folder: str) -> None:
    table = (Path(folder) / "results/papers/tables/claims.md").read_text(encoding="utf-8")

    def filled(section: re.Match[str]) -> str:
        start, paper, end = section.groups()
        return f"{start}\n{rows_of(paper, table)}\n\n{end}"

    page = MARKED_SECTION.sub(filled, PAGE.read_text(encoding="utf-8"))
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1])
