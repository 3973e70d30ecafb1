"""The HTML report in headless Chromium, at the width of a phone."""

import html
import json
import re
import shutil
import subprocess

import pytest

import audit
from tests.support import PROGRAMMES

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)

# A frame, since a headless window cannot be made as narrow as a phone.
PROBE = """<iframe style="width: 360px; border: 0" srcdoc="{page}" onload="
  const page = this.contentDocument, root = page.documentElement;
  page.fonts.ready.then(() => {{
    const charts = [...page.querySelectorAll('svg')].filter(chart => chart.clientWidth);
    document.title = JSON.stringify({{
      overflow: root.scrollWidth - root.clientWidth,
      charts: charts.length,
      scale: Math.min(...charts.map(chart => chart.clientWidth / chart.viewBox.baseVal.width)),
      fonts: [...page.fonts].map(font => font.status),
      requests: this.contentWindow.performance.getEntriesByType('resource').length,
    }});
  }})"></iframe>"""


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed; make test installs it")
@pytest.mark.parametrize("kind", ["audit", "comparison"])
def test_on_a_phone(tmp_path, kind):
    data = audit.simulate(registry="N" * 120) if kind == "audit" else PROGRAMMES
    audit.write_report(data, output="report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    (tmp_path / "probe.html").write_text(PROBE.format(page=html.escape(page)), "utf-8")
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--virtual-time-budget=20000",
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
    ]
    shown = subprocess.run(
        [BROWSER, *flags, (tmp_path / "probe.html").as_uri()], capture_output=True, timeout=180
    )
    found = json.loads(html.unescape(re.search(r"<title>(.*?)</title>", shown.stdout.decode())[1]))
    assert found.pop("scale") >= 1
    assert found == {
        "overflow": 0,
        "charts": page.count('class="chart"'),
        "fonts": ["loaded"] * 2,
        "requests": 0,
    }
