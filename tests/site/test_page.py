"""The built page in Chromium, held against the command line."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import openpyxl
import pytest

from tests.browser import PHONE, overflow, page  # noqa: F401
from tests.conftest import EXAMPLES, ROOT, labgrade

CASES = ROOT / "tests/cases/pipe-friction"
TEAM = EXAMPLES / "team.xlsx"
PATIENCE = 120_000
DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
# Makes the real worker loop or throw on files with these names.
FAULTY_WORKER = """{
    const blob = (code) => URL.createObjectURL(new Blob([code], {type: "text/javascript"}));
    const faults = blob(`addEventListener("message", ({data}) => {
        if (data.name === "hang.csv") { console.log("hanging"); for (;;); }
        if (data.name === "crash.csv") throw new RangeError("out of memory");
    })`);
    window.Worker = class extends Worker {
        constructor(url, options) { super(blob(`import "${faults}"; import "${url}";`), options); }
    };
}"""


class CarelessHost(SimpleHTTPRequestHandler):
    """Knows no type but HTML."""

    def guess_type(self, path):
        return "text/html" if path.endswith(".html") else "text/plain"

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def host(page, downloaded, tmp_path_factory):  # noqa: F811
    """Builds a site under a sub-path, and gives its address."""
    root = tmp_path_factory.mktemp("host")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(CarelessHost, directory=root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()

        def publish(name, *options):
            done = labgrade("site", "--out", root / "lab 1" / name, *options)
            assert done.returncode == 0, done.stderr
            return f"http://127.0.0.1:{server.server_port}/lab%201/{name}/"

        publish.folder = root / "lab 1"
        yield publish
        server.shutdown()


@pytest.fixture(scope="module")
def address(host):
    return host("all")


@pytest.fixture(scope="module")
def tab(page, address):  # noqa: F811
    page.set_viewport_size(PHONE)
    page.goto(f"{address}?lang=en")
    return page


@pytest.fixture
def new_tab(page):  # noqa: F811
    opened = page.context.browser.new_page(locale="pl-PL")
    yield opened
    opened.close()


def outcome(tab):
    """The problem shown, if any."""
    tab.wait_for_selector("#report, #problem:not(:empty)", timeout=PATIENCE)
    return tab.text_content("#problem")


def drop(tab, path, name=None):
    tab.evaluate(DROP, [name or path.name, list(path.read_bytes())])
    return outcome(tab)


def download(tab, selector, path):
    with tab.expect_download(timeout=PATIENCE) as started:
        tab.click(selector)
    started.value.save_as(path)
    return path


def saved_report(tab, folder):
    return download(tab, "#save", folder / "saved.html").read_text("utf-8").splitlines()


def cli_report(path, *options):
    return labgrade("check", path, "--format", "html", *options).stdout.splitlines()


def cells(path):
    rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows())
    return [(cell.value, cell.comment and cell.comment.text) for row in rows for cell in row]


@pytest.mark.parametrize(
    "path",
    [
        TEAM,  # dropped while the engine loads
        CASES / "a05.ods",
        EXAMPLES / "polish-excel.csv",
        CASES / "a09.xls",
        EXAMPLES / "pendulum-faulty.xlsx",
    ],
    ids=lambda path: path.name,
)
def test_the_page_gives_what_the_command_line_gives(tab, address, path, tmp_path):
    assert drop(tab, path) == ""
    assert saved_report(tab, tmp_path) == cli_report(path)
    assert tab.frame_locator("#report").locator("table.rubric").is_visible()
    labgrade("check", path, "-o", tmp_path / "cli.xlsx")
    assert cells(download(tab, "#marked", tmp_path / "page.xlsx")) == cells(tmp_path / "cli.xlsx")
    assert overflow(tab) <= 0 and tab.problems == []
    origin = address.partition("/lab%20")[0]
    assert any("/engine-" in url for url in tab.requests)  # the worker's requests are seen
    assert [url for url in tab.requests if not url.startswith((address, f"blob:{origin}/"))] == []


def test_a_damaged_file_gets_the_terminals_message(tab, tmp_path):
    (tmp_path / "cut.xlsx").write_bytes(TEAM.read_bytes()[:3000])
    said = labgrade("check", "cut.xlsx", cwd=tmp_path).stderr.strip()
    assert said and drop(tab, tmp_path / "cut.xlsx") == said
    assert tab.is_hidden("#result")
    assert drop(tab, tmp_path / "cut.xlsx", "<img src=x>.xlsx").startswith("<img src=x>.xlsx: ")


def test_formulas_without_results_get_advice_and_no_score(tab, tmp_path):
    openpyxl.load_workbook(TEAM).save(tmp_path / "uncached.xlsx")
    assert "save it again" in drop(tab, tmp_path / "uncached.xlsx") and tab.is_hidden("#result")


def test_the_same_file_can_be_picked_again_by_keyboard(tab, tmp_path):
    path = tmp_path / "work.xlsx"
    for content, is_refused in ((b"", True), (TEAM.read_bytes(), False)):
        path.write_bytes(content)
        with tab.expect_file_chooser() as chooser:
            tab.press("#choose", "Enter")
        chooser.value.set_files(path)
        assert bool(outcome(tab)) == is_refused and tab.input_value("#file") == ""


def test_the_report_is_sandboxed_shown_whole_and_its_links_work(tab):
    drop(tab, TEAM)
    assert tab.get_attribute("#report", "sandbox") == "allow-same-origin"
    report = tab.frame_locator("#report")
    report.locator("a[href='#warning-1']").click()
    tab.wait_for_function("() => scrollY > innerHeight")
    assert report.locator("html").evaluate("html => html.scrollHeight - innerHeight") <= 0


def test_the_language_switch_translates_report_and_templates(tab, tmp_path):
    drop(tab, TEAM)
    tab.click("button[lang=pl]")
    assert saved_report(tab, tmp_path) == cli_report(TEAM, "--lang", "pl")
    assert tab.locator("#templates a").count() == len([*ROOT.glob("rubrics/*.toml")])
    labgrade("template", "--lang", "pl", "-o", tmp_path / "cli.xlsx")
    offered = download(tab, "#templates a >> nth=0", tmp_path / "page.xlsx")
    assert cells(offered) == cells(tmp_path / "cli.xlsx")
    tab.click("button[lang=en]")


def test_a_teachers_rubric_with_hints_and_a_rare_unit(host, new_tab, tmp_path):
    rubric = tmp_path / "own.toml"
    rubric.write_text(
        'format = 1\nextends = "pipe-friction"\nname = { en = "</script> B", pl = "</script> Ż" }\n'
        '[sections.setup.quantities.rare]\nname = { en = "Rare" }\nlabels = ["rare"]\n'
        'unit = "furlong"\nvalue = 1\n',
        encoding="utf-8",
    )
    options = ("--lab", rubric, "--hints")
    requests = []
    new_tab.on("request", lambda request: requests.append(request.url))
    new_tab.goto(host("own", *options))
    assert drop(new_tab, TEAM) == "" and new_tab.inner_text(".lab") == "</script> Ż"
    assert any("/units-" in url for url in requests)
    assert saved_report(new_tab, tmp_path) == cli_report(TEAM, *options, "--lang", "pl")
    labgrade("check", TEAM, *options, "--lang", "pl", "-o", tmp_path / "cli.xlsx")
    marked = download(new_tab, "#marked", tmp_path / "page.xlsx")
    assert cells(marked) == cells(tmp_path / "cli.xlsx")


def test_the_next_file_works_after_a_hang_and_a_crash(address, new_tab):
    new_tab.clock.install()
    new_tab.add_init_script(FAULTY_WORKER)
    new_tab.goto(f"{address}?lang=en")
    with new_tab.expect_console_message(lambda line: line.text == "hanging", timeout=PATIENCE):
        new_tab.evaluate(DROP, ["hang.csv", [49]])
    new_tab.clock.fast_forward(61_000)
    assert outcome(new_tab).startswith("hang.csv: Checking took over 60 s")
    assert "out of memory" in drop(new_tab, TEAM, "crash.csv")
    assert drop(new_tab, TEAM) == ""


def test_the_policy_keeps_the_worker_from_other_origins(tab, address):
    attempt = """(url) => WorkerGlobalScope.prototype.fetch.call(self, url, {mode: "no-cors"})
        .then(() => "sent", () => "blocked")"""
    drop(tab, TEAM)
    origins = (address, address.replace("127.0.0.1", "localhost"))
    assert [tab.workers[0].evaluate(attempt, url) for url in origins] == ["sent", "blocked"]
    tab.problems.clear()


def test_a_missing_part_is_reported(address, new_tab):
    new_tab.context.route("**/engine-*", lambda route: route.fulfill(status=404))
    new_tab.goto(address)
    assert outcome(new_tab).startswith("Nie udało się wczytać programu (HTTP 404")


def test_opened_from_disk_it_says_what_to_do(host, address, new_tab):
    new_tab.goto((host.folder / "all/index.html").as_uri())
    assert "--serve" in outcome(new_tab) and new_tab.is_hidden("#choose")
