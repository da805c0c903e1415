"""A Jupyter course on stochastic epidemic models. docs/code.md maps it, and says what is public."""

import sys

from epicourse.moves import OldModules

__version__ = "0.1.0"

sys.meta_path.append(OldModules())
