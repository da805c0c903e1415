"""nbgrader's configuration. Deadlines and limits are in settings.toml, beside this file."""

from epicourse.teaching.plugins import configure

c = get_config()  # noqa: F821
configure(c, __file__)

# Your own nbgrader settings go below, for example:
# c.Exchange.root = "/srv/nbgrader/exchange"
