"""`epicourse site`: the lessons as a static website, which Sphinx builds from Markdown."""

import importlib.metadata
import io
import json
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from epicourse.errors import CourseError
from epicourse.teaching.building import build
from epicourse.teaching.course import Course, write_whole
from epicourse.teaching.editions import Edition
from epicourse.teaching.site import folder, front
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
    warn: Callable[[str], object] = print,
) -> None:
    """Build the site, and put it in `directory` in place of any that was built there before."""
    folder.require_usable(directory)
    build.require_fresh(course)
    if not (lessons := course.lessons()):
        raise CourseError(f"There are no lessons in {course.root / 'source'}.")
    pages = [Page(lesson, practice) for lesson in lessons]
    downloads = Edition(practice, standalone=True, public=True).files(lessons)
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "built")
        shutil.copytree(Path(__file__).parent / "static", source / "static")
        mathjax = importlib.metadata.distribution("sphinx-mathjax-offline").locate_file(_MATHJAX)
        shutil.copy(str(mathjax), source / "static")
        for name, text in front.pages(pages, practice).items():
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


def _sphinx(source: Path, built: Path) -> str:
    """Run Sphinx, and give its warnings."""
    warnings = io.StringIO()
    with patch_docutils(), docutils_namespace():
        doctrees = source.with_name("doctrees")
        Sphinx(source, None, built, doctrees, "html", dict(_SETTINGS), None, warnings).build()
    return warnings.getvalue()
