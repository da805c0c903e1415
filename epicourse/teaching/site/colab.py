"""Links that open a site's notebooks in Colab, which reads them from a public GitHub repository."""

import re
from urllib.parse import quote, unquote

from epicourse.errors import CourseError

_PLACE = re.compile(
    r"(?:(?:https?://)?(?:www\.)?github\.com/|git@github\.com:)?"
    r"(?P<repository>[\w-]+/[\w.-]+?)(?:\.git)?(?:/tree/(?P<folder>[^?#]+?))?/*",
    re.ASCII,
)


def address(github: str) -> str:
    """Colab's address for the site's folder, given OWNER/REPO or that folder's address on GitHub.

    With no branch, the site is taken to be the whole of the branch gh-pages.
    """
    place = _PLACE.fullmatch(github.strip())
    if place is None:
        raise CourseError(
            f"{github!r} is not a place on GitHub. Give OWNER/REPO, if the site is its branch "
            "gh-pages, or the address of the site's folder: "
            "https://github.com/OWNER/REPO/tree/BRANCH/FOLDER."
        )
    folder = quote(unquote(place["folder"] or "gh-pages"))
    return f"https://colab.research.google.com/github/{place['repository']}/blob/{folder}"
