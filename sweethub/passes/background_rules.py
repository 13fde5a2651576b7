"""Rules that spell out the language itself, such as "``::`` is transitive", and nobody wrote."""

from dataclasses import dataclass, fields

from sweethub.model import Origin


@dataclass(frozen=True, slots=True)
class LawOrigin(Origin):
    """The place of a statement that called for a law, and the law in words, for explanations."""

    law: str = ""


def by_law(origin: Origin, law: str) -> LawOrigin:
    return LawOrigin(**{f.name: getattr(origin, f.name) for f in fields(Origin)}, law=law)
