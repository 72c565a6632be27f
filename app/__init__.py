"""Measure the dielectric and pressure virial coefficients of gases."""

import sys

from virialab._moved import OldPaths

__version__ = "0.1.0"

sys.meta_path.insert(0, OldPaths())
