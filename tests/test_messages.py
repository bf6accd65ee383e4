"""Everything is said in both languages."""

import re
import string
import tomllib

import pytest

from grader import check
from grader.messages import Message, Rounded
from grader.reports.codes import codes, codes_page
from tests.conftest import EXAMPLES, ROOT

CATALOGUES = {
    p.stem: tomllib.loads(p.read_text("utf-8")) for p in (ROOT / "grader/messages").glob("*.toml")
}
SOURCE = "\n".join(path.read_text("utf-8") for path in (ROOT / "grader").rglob("*.py"))
RUBRICS = {path.stem: path.read_text("utf-8") for path in (ROOT / "rubrics").glob("*.toml")}


def placeholders(template):
    return {name for _, name, _, _ in string.Formatter().parse(template) if name}


@pytest.mark.parametrize("topic", sorted(CATALOGUES))
def test_every_message_is_translated(topic):
    for key, texts in CATALOGUES[topic].items():
        assert texts.keys() == {"en", "pl"}, key
        english, polish = (t if isinstance(t, list) else [t] for t in (texts["en"], texts["pl"]))
        assert len(english) in (1, 2) and len(polish) in (1, 3) and all(polish), key
        assert placeholders(english[-1]) == placeholders(polish[-1]), key
        is_sentence = len(re.findall(r"(?<![{\w])[a-z]{3,}\b", english[-1])) > 3
        assert not is_sentence or english[-1] != polish[-1] or topic == "code", key


def test_every_key_that_the_source_names_exists():
    named = re.findall(rf'"({"|".join(CATALOGUES)})\.([a-z][a-z-]+)"', SOURCE)
    files = {"html", "toml", "json", "xlsx", "css", "csv", "xml"}
    assert [(topic, key) for topic, key in named if key not in {*CATALOGUES[topic], *files}] == []


@pytest.mark.parametrize("lab", sorted(RUBRICS))
def test_every_text_of_a_shipped_rubric_is_translated(lab):
    def untranslated(value):
        if isinstance(value, dict) and "en" in value:
            return [] if value.get("pl") else [value["en"]]
        inner = (
            value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        )
        return [text for item in inner for text in untranslated(item)]

    assert untranslated(tomllib.loads(RUBRICS[lab])) == []


def test_every_code_is_explained_and_the_docs_page_is_current():
    used = set(re.findall(r'(?:Issue|Cause)\(\s*"([a-z-]+)"', SOURCE))
    used |= set(re.findall(r'\bcode = "([a-z-]+)"', "".join(RUBRICS.values())))
    assert len(used) > 20 and used <= set(codes())
    assert (ROOT / "docs/codes.md").read_text("utf-8") == codes_page()


@pytest.mark.parametrize(
    ("count", "words"),
    [
        (1, "jest 1 punkt,"),
        (3, "są 3 punkty"),
        (5, "jest 5 punktów"),
        (12, "jest 12 punktów"),
        (22, "są 22 punkty"),
    ],
)
def test_polish_plurals(count, words):
    assert words in Message("finding.few-points", section="", count=count, wanted=30).render("pl")


@pytest.mark.parametrize(
    ("value", "spread", "text"),
    [
        (0.15562, 0.01214, "0,156 ± 0,012"),
        (5143.4, 54.7, "5143 ± 55"),
        (12567.0, 432.0, "12570 ± 430"),
        (1.2345, 0.0996, "1,23 ± 0,10"),
    ],
)
def test_uncertainty_to_two_digits_and_the_value_to_match(value, spread, text):
    assert Rounded(value, spread).render("pl") == text


def test_a_polish_report_has_decimal_commas():
    (anomaly,) = [
        f
        for f in check(EXAMPLES / "team.xlsx", language="pl").findings
        if f.code == "anomalous-point"
    ]
    assert "Punkt 4 odstaje" in anomaly.message and "t = 33,44 s" in anomaly.message
