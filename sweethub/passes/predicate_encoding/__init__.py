"""Giving each statement of frames and HiLog a table, in the way that `model.encoding` lays out.

An atom is *open* when a variable stands for its method, class or predicate. Only those cost
anything:

- if plain facts give the variable its values, the rule is copied for each (`specialise`);
- an open head moves the own tables that it can reach into the shared table (`share`);
- an open atom in a body reads a view of the tables that it can match (`read_through_views`).
"""

from .scheme import EncodingScheme
from .sharing import pinned_predicates, share, share_tables
from .specialising import specialise
from .views import Source, read_through_views
from .web import Web

__all__ = [
    "EncodingScheme",
    "Source",
    "Web",
    "pinned_predicates",
    "read_through_views",
    "share",
    "share_tables",
    "specialise",
]
