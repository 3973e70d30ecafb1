"""A real Chromium, from an empty database to a PDF, with axe-core on every page on the way."""

import os
import re
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

import audit
from audit.report.browser import OFFLINE_FLAGS, find_browser
from audit.web import answers
from audit.web.pages.report import Order
from audit.web.tasks import Task
from tests.report.reading import pdf_pages
from tests.support import command
from tests.web.serving import EXAMPLES

LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}
PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    program = find_browser()
    if program is None:
        assert not os.environ.get("CI"), "CI must have Chromium, which make test installs"
        pytest.skip("Chromium is not installed; make test installs it")
    flags = [*OFFLINE_FLAGS, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def open_pages(browser, server):
    """Whatever the browser complains of, such as a breach of the policy, fails the test."""
    complaints, contexts = [], []

    def opened(**settings):
        contexts.append(browser.new_context(**settings))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", complaints.append)
        page.on("console", lambda said: "Policy" in said.text and complaints.append(said.text))
        page.goto(server.keys.address)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert complaints == []


@pytest.fixture
def files(tmp_path):
    """Births by where the mothers live and by where they gave birth, which only a user can pick."""
    title, _, heading, *rows = (EXAMPLES / "births.csv").read_text("utf-8").splitlines()
    rows = [row for row in rows if row[:1].isdigit()]
    lines = [title, f"Basis,{heading}", *(f"Residence,{row}" for row in rows)]
    lines += [f"Occurrence,{row}0" for row in rows]
    (tmp_path / "births.csv").write_text("\n".join(lines), "utf-8")
    return ["births.csv", shutil.copy(EXAMPLES / "cases.csv", "cases.csv")]


def examine(page, heading):
    """The page with this heading has no fault that axe-core knows, and fits its window."""
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)
    page.wait_for_load_state()
    found = Axe().run(page, options={"resultTypes": ["violations"], "preload": False})
    assert found.violations_count == 0, found.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def press(page, name):
    with page.expect_navigation():
        start = re.compile(f"^{name}")
        page.get_by_role("button", name=start).or_(
            page.get_by_role("link", name=start)
        ).first.click()


def test_from_an_empty_database_through_a_question_to_a_pdf(open_pages, files):
    page = open_pages(viewport=LAPTOP)
    examine(page, "How many cases does your registry miss?")
    assert "token" not in page.url
    page.get_by_label("Drop your files here").set_input_files(files)

    examine(page, "How we read it")
    page.get_by_label("Registry's name").fill("Rhône")
    page.get_by_role("radio", name="=Residence").check()
    press(page, "Read again with this answer")
    examine(page, "How we read it")
    press(page, "Store the counts")
    examine(page, "Stored")
    press(page, "See the result")
    examine(page, "Rhône")
    press(page, "Make its report")
    examine(page, "Report")
    press(page, "Make the report")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    download.value.save_as("downloaded.pdf")
    examine(page, "Report")
    press(page, "History")
    press(page, "Undo load 1")
    examine(page, "History")

    printed = command("aoe", *files, "--registry", "Rhône", "--where", "Basis=Residence").stdout
    ratio = r"a ratio of \S+ \(95% CI \S+ to \S+\)"
    in_the_pdf = re.search(ratio, " ".join(pdf_pages("downloaded.pdf")[0].split()))[0]
    assert in_the_pdf == re.search(ratio, " ".join(printed.split()))[0]


def test_by_keyboard_and_without_scripts(open_pages, files):
    page = open_pages(java_script_enabled=False)

    def tab_to(target, key="Enter"):
        expect(target).to_be_visible()
        for _ in range(60):
            page.keyboard.press("Tab")
            if target.and_(page.locator(":focus")).count():
                return page.keyboard.press(key)
        raise AssertionError(f"Tab never reaches {target}")

    page.get_by_label("Drop your files here").set_input_files(files)
    tab_to(page.get_by_role("button", name="Read the files"))
    tab_to(page.get_by_role("radio").first, "Space")
    page.keyboard.press("Enter")
    tab_to(page.get_by_role("button", name="Store the counts"))
    expect(page.get_by_role("status")).to_contain_text("stored as load 1")


def test_the_other_pages_on_a_phone(open_pages, monkeypatch):
    page = open_pages(viewport=PHONE)
    faulty = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"maternal_age,births\n30,-4\n"}
    page.get_by_label("Drop your files here").set_input_files(faulty)
    examine(page, "How we read it")
    press(page, "Registry")
    examine(page, "Registry")
    page.goto(page.url + "/nowhere")
    examine(page, "That did not work")

    press(page, "Start")
    press(page, "Try the demo")
    examine(page, "What is stored")
    press(page, "British Columbia")
    examine(page, "British Columbia")
    assert page.locator("svg").first.bounding_box()["width"] < PHONE["width"]
    press(page, "Compare")
    examine(page, "34 registries compared")
    press(page, "Make this a report")
    examine(page, "Report")

    # The page of progress must stay still while it is examined.
    monkeypatch.setattr(answers, "REFRESH_SECONDS", 600)
    monkeypatch.setattr(Task, "is_done", lambda *_, **__: False)
    monkeypatch.setattr(Order, "_make", lambda *_: None)
    press(page, "Make the report")
    examine(page, "Making the report")


def test_dropped_anywhere_and_every_anomaly_with_a_second_opinion(open_pages, server):
    audit.load(audit.simulate(years=2020, sources={"lab": 0.7, "ward": 0.6}, registry="North"))
    cases = audit.simulate(years=2020, births=5000, conditions="eurocat", registry="North")
    page = open_pages(viewport=LAPTOP)
    dropped = page.evaluate_handle(
        """text => {
            const files = new DataTransfer();
            files.items.add(new File([text], "cases.csv"));
            return files;
        }""",
        cases.write_csv(),
    )
    page.dispatch_event("h1", "drop", {"dataTransfer": dropped})
    page.get_by_label("Conditions that it registers").select_option("eurocat")
    press(page, "Read again")
    page.get_by_label("Corrections of whole years").check()
    press(page, "Show what that would change")
    examine(page, "How we read it")
    press(page, "Store the counts")
    press(page, "See the result")
    examine(page, "North (simulated)")
    for section in ("Every anomaly", "A second opinion"):
        expect(page.get_by_role("heading", level=2, name=section)).to_be_visible()

    # A link on another site, as in a terminal that is itself a page, still lets the user in.
    page.context.clear_cookies()
    page.goto(f'data:text/html,<a href="{server.keys.address}">Open</a>')
    page.get_by_role("link").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("What is stored")
