"""The first release's name for `kuramem.sweep`."""

from kuramem.sweep import *  # noqa: F403
