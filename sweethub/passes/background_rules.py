"""Rules that spell out the language itself, such as "``::`` is transitive", and nobody wrote."""

from dataclasses import fields

from sweethub.model import Origin
from sweethub.model.records import record


@record(slots=True)
class BackgroundOrigin(Origin):
    """The place of a statement that calls for a background rule, and that rule in words."""

    description: str = ""


def background_origin(origin: Origin, description: str) -> BackgroundOrigin:
    return BackgroundOrigin(
        **{f.name: getattr(origin, f.name) for f in fields(Origin)}, description=description
    )
