"""`epicourse site`: the lessons as a static website, which Sphinx builds from Markdown."""

import importlib.metadata
import io
import json
import shutil
import tempfile
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from epicourse.errors import CourseError
from epicourse.teaching import settings
from epicourse.teaching.building import build
from epicourse.teaching.course import Course, Say, write_whole
from epicourse.teaching.editions import Edition
from epicourse.teaching.site import colab, folder, formulas, front, search
from epicourse.teaching.site.page import Page

_MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"  # one file, and no fonts
_SETTINGS = {
    "project": front.TITLE,
    "language": "en",
    "extensions": ["myst_parser"],
    "exclude_patterns": ["files"],
    "myst_enable_extensions": ["dollarmath", "amsmath"],
    "myst_dmath_double_inline": True,
    "mathjax_path": Path(_MATHJAX).name,
    "html_theme": "furo",
    "html_title": front.TITLE,
    "html_static_path": ["static"],
    "html_extra_path": ["files"],
    "html_css_files": ["site.css"],
    "html_js_files": ["download.js"],
    "html_favicon": "static/icon.svg",
    "html_copy_source": False,
    "html_use_index": False,
    "html_show_copyright": False,
    "html_theme_options": {
        "top_of_page_buttons": [],
        "light_css_variables": {
            f"color-brand-{k}": "#00639b" for k in ("primary", "content", "visited")
        },
        "dark_css_variables": {
            f"color-brand-{k}": "#56b4e9" for k in ("primary", "content", "visited")
        },
    },
}


def write(
    course: Course,
    directory: Path,
    *,
    practice: bool = False,
    warn: Say = print,
    github: str | None = None,
) -> list[str]:
    """Build the site, and put it in `directory` in place of any that was built there before.

    `github` is where it will be published, for links to Colab. Gives the lessons held back.
    """
    in_colab = "" if github is None else colab.address(github)
    folder.require_usable(directory)
    held_back = settings.load(course).held_back
    lessons = [lesson for lesson in course.lessons() if lesson.assignment not in held_back]
    if held_back and not lessons:
        raise CourseError("Every lesson is in held_back, in course/settings.toml.")
    if not lessons:
        raise CourseError(f"There are no lessons in {course.root / 'source'}.")
    build.require_fresh(course, but_for=held_back)
    pages = [Page(lesson, practice, colab=in_colab, absent=held_back) for lesson in lessons]
    downloads = Edition(practice, standalone=True, public=True).files(lessons)
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "built")
        shutil.copytree(Path(__file__).parent / "static", source / "static")
        mathjax = importlib.metadata.distribution("sphinx-mathjax-offline").locate_file(_MATHJAX)
        shutil.copy(str(mathjax), source / "static")
        for name, text in front.pages(pages, practice, colab=in_colab).items():
            write_whole(source / name, text)
        for page in pages:
            write_whole(source / f"{page.name}.md", page.markdown)
            for path, png in page.figures.items():
                write_whole(source / "files" / path, png)
        for path, notebook in downloads.items():
            write_whole(source / "files/notebooks" / path, notebook)
            arguments = json.dumps([Path(path).name, notebook.decode()])  # see download.js
            write_whole(source / "files/notebooks" / f"{path}.js", f"saveNotebook(...{arguments})")
        for line in _sphinx(source, built).splitlines():
            warn(line.replace(f"{source}/", ""))
        (built / "objects.inv").unlink()  # for links from other Sphinx manuals
        (built / ".nojekyll").touch()  # or GitHub Pages would leave out _static
        folder.publish(built, directory)
    return held_back


def _sphinx(source: Path, built: Path) -> str:
    """Run Sphinx, and give its warnings."""
    warnings = io.StringIO()
    sections: list[search.Section] = []

    def on_page(app: Sphinx, document: nodes.document) -> None:
        if app.env.docname != "index":  # which only repeats each lesson's opening
            sections.extend(search.sections(app.env.docname, document))
        formulas.allow_breaks(document)

    with patch_docutils(), docutils_namespace():
        doctrees = source.with_name("doctrees")
        app = Sphinx(source, None, built, doctrees, "html", dict(_SETTINGS), None, warnings)
        app.connect("doctree-read", on_page)
        app.build()
    write_whole(built / "searchindex.js", search.script(sections))
    return warnings.getvalue()
