"""The plain form's names for helpers, for ``neg`` and for the tables of frames and HiLog.

They are symbols, or IRIs in the author's namespace, and a `NameTable` says what they stand for.
"""

import re
from collections import Counter
from dataclasses import replace
from functools import cached_property

from sweethub.jobs.context import Context
from sweethub.model import Iri, KnowledgeBase, Symbol, Term
from sweethub.model.comments import comment_lines
from sweethub.model.name_table import NameTable, local_name
from sweethub.model.names import negated_name, unnegated_name, without_digest
from sweethub.model.outline import Comment
from sweethub.model.short_names import identifier_for, numbered
from sweethub.model.statements import Construct
from sweethub.model.traversal import atoms, head_of
from sweethub.model.vocabulary import AUX, NEGATED, PLAIN, is_reserved, is_web_name
from sweethub.passes.renaming import renamed, terms_in

_OURS = (AUX, NEGATED, PLAIN)
_NO_NAMESPACE = ""  # that of symbols
# Nobody but their owners should add names to these vocabularies.
_PUBLIC = re.compile(r"https?://(?:www\.)?(?:w3\.org|xmlns\.com|schema\.org|purl\.org/dc)/")


class PlainNames:
    """Gives each name as it is to be written. In the other forms that is the name itself.

    A language ``of_iris`` gets IRIs where the author has used them, and any other gets symbols.
    """

    def __init__(self, kb: KnowledgeBase, context: Context, of_iris: bool = False) -> None:
        self.table = NameTable()
        self.is_wanted = context.settings.form == "plain"
        self._kb, self._of_iris = kb, of_iris
        self._short: dict[Term, Symbol | Iri] = {}

    def __call__(self, term: Term) -> Term:
        if self.is_wanted and type(term) is Iri and term.text.startswith(_OURS):
            return self._short.get(term) or self._new(term)
        return term

    def comment(self, mark: str) -> str:
        """The table of the names that have been given out, to end the file with."""
        return "\n" + comment_lines(self.table.text(), mark) if self.table else ""

    @cached_property
    def authors(self) -> set[Term]:
        """All the terms that a new name must differ from. Some languages have no strings."""
        found = {term for statement in self._kb.statements for term in terms_in(statement)}
        texts = [term for term in found if isinstance(term, str)]
        texts += (statement.origin.label for statement in self._kb.statements)
        return found | {*map(Symbol, texts), *(table.name for table in self._kb.tables)}

    def _new(self, name: Iri) -> Symbol | Iri:
        positive = unnegated_name(name)
        namespace = self._namespace_for(positive) if self._of_iris else _NO_NAMESPACE

        def spelled(identifier: str) -> Symbol | Iri:
            return Iri(namespace + identifier) if namespace else Symbol(identifier)

        def is_taken(identifier: str) -> bool:
            short, helper = spelled(identifier), Iri(AUX + identifier)
            is_another = helper is not name and helper in self.authors
            return is_another or short in self.authors or short in self.table.names

        meaning = name
        if shorter := without_digest(name, "rule"):  # a helper that the writer has made
            identifier = numbered(identifier_for(Iri(shorter)), is_taken)
            meaning = Iri(AUX + identifier)
        elif isinstance(positive, Iri) and self(positive) is not positive:
            identifier = numbered(f"not_{local_name(self._short[positive])}", is_taken)
            meaning = negated_name(self.table.names[self._short[positive]])
        else:
            identifier = numbered(identifier_for(name), is_taken)
        short = self._short[name] = spelled(identifier)
        self.table.names[short] = meaning
        return short

    def _namespace_for(self, opposite: Symbol | Iri | None) -> str:
        """``neg p`` stands beside ``p``, so that files that are translated apart agree on it."""
        own = None if opposite is None or is_reserved(opposite) else namespace_of(opposite)
        return self.home if own is None else own

    @cached_property
    def home(self) -> str:
        """The namespace in which the rules conclude most, or else in which most is stated."""
        concluded = (atom.name for rule in self._kb.rules for atom in atoms(head_of(rule)))
        for names in (concluded, (t for s in self._kb.statements for t in terms_in(s))):
            namespaces = (namespace_of(unnegated_name(name) or name) for name in names)
            if counts := Counter(found for found in namespaces if found is not None):
                return counts.most_common(1)[0][0]
        return _NO_NAMESPACE


def namespace_of(name: Term) -> str | None:
    """None for what is no name of the author's own."""
    if isinstance(name, Symbol):
        return _NO_NAMESPACE
    if not (isinstance(name, Iri) and is_web_name(name)) or _PUBLIC.match(name.text):
        return None
    namespace = name.text.removesuffix(local_name(name))
    is_usable = re.fullmatch(r"[A-Za-z][\w+.-]*:[\w#/:.~%-]*", namespace, re.ASCII)
    return namespace if is_usable and not namespace.endswith("//") else None


def with_plain_names(kb: KnowledgeBase, context: Context, of_iris: bool = False) -> KnowledgeBase:
    """For a writer that makes no helpers itself. The table is the last of the file's comments."""
    names = PlainNames(kb, context, of_iris)
    if not names.is_wanted or any(kb.of_kind(Construct)):  # whose names `renamed` does not reach
        return kb
    statements = [renamed(statement, names) for statement in kb.statements]
    if not names.table:
        return kb
    below = (*kb.layout.below, Comment("", names.table.text(), is_spaced=True))
    return replace(kb, statements=tuple(statements), layout=kb.layout._replace(below=below))
