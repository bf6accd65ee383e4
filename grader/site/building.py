"""Every file of the site, by its name."""

import gzip
import json
import re
from hashlib import sha256
from importlib.resources import files

from markupsafe import Markup

from grader.messages import LANGUAGES, Language, catalogue, say
from grader.reports.templating import environment
from grader.rubric.load import load_rubric, rubric_text, shipped
from grader.rubric.model import Rubric
from grader.sheets import limits
from grader.site import downloads, packing
from grader.site.downloads import Announce, Files
from grader.site.folder import ASSETS
from grader.solution.template import template_workbook
from rubrics import COMMONEST

SECONDS_FOR_A_FILE = 60
_RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")


def build_site(lab: str | None, hints: bool, announce: Announce) -> Files:
    labs = [lab] if lab else sorted(shipped(), key=COMMONEST.__ne__)
    rubrics = [load_rubric(name) for name in labs]
    pyodide, msgspec = downloads.pyodide(announce), downloads.msgspec(announce)
    own_rubric = {"lab.toml": rubric_text(lab).encode()} if lab else {}
    parts = {name: pyodide[name] for name in _RUNTIME}
    parts |= {"engine": packing.engine(msgspec, own_rubric), "units": packing.units()}

    site = {f"{ASSETS}/licences.txt": packing.licences(pyodide, msgspec)}
    places = {}
    for name, data in parts.items():
        # Named by content, a part is never stale in a cache. Any host serves .bin, and as it is.
        path = f"{ASSETS}/{name.replace('.', '-')}-{sha256(data).hexdigest()[:12]}.bin"
        site[path] = gzip.compress(data, 6, mtime=0)
        places[name] = {"path": path, "size": len(site[path])}
    for rubric in rubrics:
        for language in LANGUAGES:
            site[_template_path(rubric, language)] = template_workbook(rubric, language)
    settings = {
        "parts": places,
        "lock": {"info": json.loads(pyodide["pyodide-lock.json"])["info"], "packages": {}},
        "hints": hints,
        "seconds": SECONDS_FOR_A_FILE,
        "largestFile": limits.FILE_BYTES,
        "words": {language: _words(language, rubrics) for language in LANGUAGES},
        "worker": _static("worker.js"),
    }
    page = environment().from_string(_static("index.html"))
    html = page.render(
        settings=settings,
        templates=[{code: _template_path(one, code) for code in LANGUAGES} for one in rubrics],
        assets=ASSETS,
        css=Markup(_static("page.css")),
        script=Markup(_static("engine.js") + _static("page.js")),
    )
    return site | {"index.html": html.encode()}


def _static(name: str) -> str:
    return (files("grader.site") / "static" / name).read_text("utf-8")


def _template_path(rubric: Rubric, language: Language) -> str:
    return f"{ASSETS}/{re.sub(r'[^A-Za-z0-9-]', '_', rubric.id)}-{language}.xlsx"


def _words(language: Language, rubrics: list[Rubric]) -> dict[str, str]:
    words = {
        key.removeprefix("page-"): texts[language]
        for key, texts in catalogue("site").items()
        if key.startswith("page-")
    }
    names = [rubric.keys.name.render(language) for rubric in rubrics]
    words |= {f"lab-{index}": name for index, name in enumerate(names)}
    words["too-large"] = say("read.too-large", language, limit=limits.FILE_BYTES // limits.MEGABYTE)
    if len(names) == 1:
        words |= {"lab": names[0], "templates": words["template"]}
    return words
