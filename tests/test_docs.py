"""The manual's links lead somewhere, and its examples run."""

import re

import pytest
from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_references_examples(capsys):
    examples = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/reference.md").read_text(), re.DOTALL
    )
    assert len(examples) == 6
    for example in examples:
        exec(example, {})
        assert re.search(r"\d", capsys.readouterr().out)
