"""Unification, with the occurs check."""

from collections.abc import Callable, Iterable

from .terms import Compound, Term, Var
from .traversal import substitute_term, term_variables


def unify(
    left: Iterable[Term], right: Iterable[Term], on_cycle: Callable[[Var], None] | None = None
) -> dict[Var, Term] | None:
    """The most general bindings that make two rows of one length equal, or None.

    No bound variable occurs in a binding, so one substitution applies them fully. Where two
    variables meet, the left one is bound to the right one. With ``on_cycle``, a variable that
    fails the occurs check is given to it, and is left unbound.
    """
    bindings: dict[Var, Term] = {}
    pending = list(zip(left, right, strict=True))[::-1]
    while pending:
        a, b = (substitute_term(term, bindings) for term in pending.pop())
        if a == b:
            continue
        if isinstance(b, Var) and not isinstance(a, Var):
            a, b = b, a
        if isinstance(a, Var):
            if a in term_variables([b]):
                if on_cycle is None:
                    return None
                on_cycle(a)
                continue
            bindings = {v: substitute_term(term, {a: b}) for v, term in bindings.items()}
            bindings[a] = b
        elif isinstance(a, Compound) and isinstance(b, Compound) and len(a.args) == len(b.args):
            pending.extend(zip((a.functor, *a.args), (b.functor, *b.args), strict=True))
        else:
            return None
    return bindings
