"""Writing PDFs."""

import os

from tests.benchmarks.measure import Side
from tests.benchmarks.workbench import AUDIT, Row, simulate

RENDER = """import duckdb, polars, numpy, scipy.special, click, jinja2, weasyprint
import matplotlib.figure, matplotlib.backends.backend_svg
weasyprint.HTML('finished.html').write_pdf('bare.pdf', pdf_variant='pdf/ua-1')"""


def one_registry(folder):
    simulate(folder / "one.csv")


def finished_html(folder):
    import audit
    import audit.report.pdf

    audit.report.pdf.render_pdf = lambda html, *_: html.encode()
    os.chdir(folder)  # a report names its input as it was typed
    audit.write_report("one.csv", output="finished.pdf")
    (folder / "finished.pdf").replace(folder / "finished.html")


def many_registries(folder):
    simulate(folder / "32.csv", "--registries", "32")


def rows(bench):
    pdf = "report", "one.csv", "-o", "one.pdf"
    yield Row(
        "pdf",
        "one audit PDF: imports and WeasyPrint",
        bench.audit(*pdf),
        bench.python(RENDER),
        1.6,
        agree=bench.same_bytes("one.pdf", "bare.pdf"),
        inputs=[one_registry, finished_html],
    )
    yield Row(
        "pdf-released",
        "one audit PDF: 46898cc",
        bench.audit(*pdf),
        bench.audit(*pdf, released=True),
        0.85,
        inputs=[one_registry],
    )
    separate = [
        [AUDIT, "report", "32.csv", "--registry", f"Simulated registry {n:02}", "-o", "alone.pdf"]
        for n in range(1, 33)
    ]
    yield Row(
        "each",
        "report --each, 32 registries",
        bench.audit("report", "32.csv", "--each", "-o", "each"),
        Side(separate),
        0.4,
        agree=bench.same_bytes("each/simulated-registry-32.pdf", "alone.pdf"),
        inputs=[many_registries],
    )
