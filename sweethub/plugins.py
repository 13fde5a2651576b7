"""What a plug-in declares, under the name that the entry-point group and our messages use."""

from sweethub.jobs.plugins import *  # noqa: F403
