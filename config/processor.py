"""Polars' usual build needs AVX2, and without it would die with "Illegal instruction"."""

import sys
import warnings

from django.core.exceptions import ImproperlyConfigured

WARNING = "Missing required CPU features"


def load_polars() -> None:
    """Polars warns just before it loads that build, so making its warning an error costs nothing."""
    warnings.filterwarnings("error", WARNING, RuntimeWarning)
    try:
        import polars  # noqa: F401
    except RuntimeWarning as warning:
        if not str(warning).startswith(WARNING):
            raise
        from importlib.metadata import version

        raise ImproperlyConfigured(
            "This processor lacks AVX2 or other instructions that Polars' usual build needs. "
            f"Run `{sys.executable} -m pip install 'polars[rtcompat]=={version('polars')}'`, "
            "or give the virtual machine its host's processor type."
        ) from None
