"""One page that holds everything, images included, and works offline."""

import json
import platform
from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from semibci.jobs.reporting import ReportJob
from semibci.reporting.findings import findings
from semibci.reporting.results import Results
from semibci.reporting.tables.kinds import build_table
from semibci.settings.fields import in_force
from semibci.versions import library_versions


def write_report(job: ReportJob) -> str:
    results = Results(job.experiments)
    images = {name: b64encode(Path(png).read_bytes()).decode() for name, png in job.figures.items()}
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["plain"] = lambda v: (
        v if isinstance(v, str) else json.dumps(v, ensure_ascii=False)
    )
    environment.filters["in_force"] = in_force
    # A narrow cell may break before the ± but not after it, nor before a per cent sign.
    environment.filters["cell"] = lambda v: str(v).replace("± ", "±\xa0").replace(" %", "\xa0%")
    template = environment.from_string(
        Path(__file__).with_name("report.html.jinja").read_text("utf-8")
    )
    return template.render(
        title=job.title,
        description=job.description,
        is_group=job.is_group,
        setups=job.setups,
        marks=results.marks,
        remarks=results.remarks,
        findings={} if job.is_group else findings(results),
        tables={name: build_table(table) for name, table in job.tables.items()},
        images=images,
        versions={"Python": platform.python_version()} | library_versions(),
    )
