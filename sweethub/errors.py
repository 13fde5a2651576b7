"""The errors, under the module name that the first release showed in its tracebacks."""

from sweethub.model.errors import *  # noqa: F403
