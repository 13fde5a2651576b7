"""Built-ins that an engine cannot evaluate exactly. It calls back, and the hub evaluates them."""

import math
from collections.abc import Iterator
from fractions import Fraction

from sweethub.jobs.context import Context
from sweethub.model import Builtin, Expression, Origin, Row, Var
from sweethub.model.builtins import evaluate
from sweethub.model.procedures import Mode
from sweethub.model.records import record
from sweethub.model.terms import term_depth
from sweethub.model.traversal import term_variables


@record()
class Call:
    """A built-in literal that an engine asks us to evaluate.

    With a ``mode``, each solution is a row of outputs. Without, it is a test: one empty row means
    that it holds, and no row that it fails.
    """

    builtin: Builtin
    mode: Mode | None
    negated: bool
    origin: Origin

    @property
    def given(self) -> list[Expression]:
        outputs = self.mode.outputs if self.mode else ()
        return [arg for index, arg in enumerate(self.builtin.args) if index not in outputs]

    @property
    def inputs(self) -> list[Var]:
        return term_variables(self.given)

    def solve(self, inputs: Row, context: Context) -> Iterator[Row]:
        bindings = dict(zip(self.inputs, inputs, strict=True))
        values = [evaluate(arg, bindings) for arg in self.given]
        if self.mode is None:
            if (None not in values and self.builtin.relation.test(*values)) != self.negated:
                yield ()
        elif None not in values:
            for count, row in enumerate(self.mode.solve(*values)):
                self._check_limits(count, row, context)
                yield row

    def _check_limits(self, count: int, row: Row, context: Context) -> None:
        limits = context.settings.limits
        context.check_time(self.origin)
        if count > limits.facts:
            raise context.over_limit("facts", self.origin, "a built-in has too many solutions")
        for value in row:
            if term_depth(value) > limits.term_depth:
                raise context.over_limit(
                    "term_depth", self.origin, "this rule builds too deep a term"
                )
            if isinstance(value, int | Fraction):
                bits = max(abs(value.numerator), value.denominator).bit_length()
                if (bits - 1) * math.log10(2) >= limits.number_size:
                    what = "this rule computes too long a number"
                    raise context.over_limit("number_size", self.origin, what)
