"""From a soil laboratory's sheets to checked parameters, comparison charts and design input."""

from soillab.api import Run, Tables, load, run
from soillab.errors import CannotRun

__version__ = "0.1.0"
__all__ = ["CannotRun", "Run", "Tables", "load", "run"]
