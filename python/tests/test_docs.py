"""Every Python snippet of the README and the manual. Those of one page share their names."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SNIPPET = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if SNIPPET.search(page.read_text(encoding="utf-8"))
]


def test_the_manual_has_snippets():
    assert ROOT / "docs" / "python.md" in PAGES


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for snippet in SNIPPET.finditer(text):
        # Blank lines make a traceback name the page's own line.
        above = "\n" * text.count("\n", 0, snippet.start(1))
        exec(compile(above + snippet[1], page, "exec"), names)  # noqa: S102
