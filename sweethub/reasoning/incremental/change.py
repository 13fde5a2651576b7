"""What an update of a session gives back."""

from sweethub.jobs.results import Conclusions
from sweethub.model import KnowledgeBase
from sweethub.model.records import record


@record()
class Change:
    """A literal that turns from true to undefined is in ``lost.true`` and in ``gained.undefined``.

    ``gained`` and ``lost`` are None in a session that does not track its conclusions.
    ``added`` and ``removed`` are rules and facts of the ordinary program that is compiled.
    """

    gained: Conclusions | None
    lost: Conclusions | None
    added: KnowledgeBase
    removed: KnowledgeBase
