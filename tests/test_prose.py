"""People's Markdown and mathematics are rendered, and can do nothing but be read."""

import pytest
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st

from epicourse.teaching.results import prose

PICTURES = {"a.png": {"image/png": "AAAA"}, "b.svg": {"image/svg+xml": "AAAA"}}
ACTIVE = [
    "<script>alert(1)</script>",
    r"$\text{<img src=x onerror=alert(1)>}$",
    r"$\text{&lt;script&gt;&#60;b&#62;}$",
    r"$\href{javascript:alert(1)}{x}$",
    r"$\style{position:fixed}{x} \class{total}{y} \color{white} z$",
    r'$\hspace{1" onclick="x}$',
    '$$x$$ (a"onclick="x)',
    "\\begin{align}\\text{</math><script>}\\end{align}",
    "[x](javascript:alert(1)) <https://example.org> ![x](https://example.org/a.png)",
    "[a]: https://example.org\n\n[a]",
    "![x](attachment:b.svg)",
    "# 100 / 100",
    '```"><script>\nx\n```',
]


def parsed(text):
    return BeautifulSoup(prose.written(text, PICTURES), "html.parser")


def assert_inert(text):
    for tag in parsed(text).find_all():
        assert tag.name not in ("script", "a", "img", "b", "h1", "svg")
        assert not {"href", "src", "id", "style", "onclick", "mathcolor"} & tag.attrs.keys()


@pytest.mark.parametrize("text", ACTIVE)
def test_nothing_acts(text):
    assert_inert(text)


@given(st.lists(st.sampled_from([*ACTIVE, "$", "$$", "`", "\n", "\n\n", "{", "}", "*"])))
def test_nothing_acts_in_any_mixture(parts):
    assert_inert("".join(parts))


def test_markdown_mathematics_and_pictures_are_rendered():
    page = parsed("**So** $R_0 < \\frac{\\beta}{2}$\n\n- one\n\n![picture](attachment:a.png)")
    assert page.strong.text == "So" and page.li.text == "one"
    assert page.math.text == "R0<β2" and page.mfrac and page.msub
    assert page.img["src"] == "data:image/png;base64,AAAA"


@pytest.mark.parametrize(
    "text", ["beta*S*I and (1-p)**2 * (1-q)**3", "[1]: https://example.org", "a <b> c & d"]
)
def test_no_character_is_dropped(text):
    assert parsed(text).text.strip() == text


@pytest.mark.parametrize("latex", [r"x^", r"\def\a{\a\a}\a", "{" * 900 + "x" + "}" * 900])
def test_a_formula_that_cannot_be_converted_is_shown_as_typed(latex):
    assert parsed(f"${latex}$").code.text == latex
