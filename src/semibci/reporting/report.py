"""One page that holds everything, images included, and works offline."""

import json
import platform
from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from semibci.reporting.findings import findings
from semibci.reporting.results import Entry, Results
from semibci.reporting.tables.kinds import build_table
from semibci.storage import write_text
from semibci.versions import library_versions


def write_report(settings: Entry, inputs: dict[str, list[str]], path: str) -> None:
    results = Results(settings)
    images = {
        Path(png).stem: b64encode(Path(png).read_bytes()).decode() for png in inputs["figures"]
    }
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["plain"] = lambda v: (
        v if isinstance(v, str) else json.dumps(v, ensure_ascii=False)
    )
    # A narrow cell may break before the ± but not after it, nor before a per cent sign.
    environment.filters["cell"] = lambda v: str(v).replace("± ", "±\xa0").replace(" %", "\xa0%")
    template = environment.from_string(
        Path(__file__).with_name("report.html.jinja").read_text("utf-8")
    )
    page = template.render(
        settings,
        marks=results.marks,
        remarks=results.gathered("remarks"),
        findings={} if settings["is_group"] else findings(results),
        tables={name: build_table(table) for name, table in settings["tables"].items()},
        images=images,
        versions={"Python": platform.python_version()} | library_versions(),
    )
    write_text(path, page)
