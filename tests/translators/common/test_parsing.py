"""The parsing kit, on a small language of nested lists."""

import random

import pytest

from sweethub.jobs.context import Context
from sweethub.jobs.settings import Limits, Settings
from sweethub.model import Origin, Source
from sweethub.model.comments import comment_of
from sweethub.model.errors import InputError, LimitError
from sweethub.translators.asp.scanner import LEXER as ASP
from sweethub.translators.common.parsing import (
    BAD,
    EOF,
    MOST_ERRORS,
    Cursor,
    Lexer,
    NestedComment,
    ParseError,
    Places,
    Token,
    any_of,
)
from sweethub.translators.prolog.syntax.tokens import LEXER as PROLOG
from sweethub.translators.swsl.statements import StatementParser

LEXER = Lexer(
    {"name": r"[a-z]+", "string": '"[^"]*"', "mark": any_of([*"()[],.:", ":-"])},
    comment="%.*",
    nested_comment=NestedComment("/*", "*/"),
    keywords=["not"],
)


class Lists(Cursor):
    def __init__(self, text, **limits):
        super().__init__(LEXER, Source("lists", text), Context(Settings(limits=Limits(**limits))))

    def statement(self):
        item = self.item()
        self.expect(".")
        return item

    def item(self):
        if self.kind != "(":
            return self.expect("name", "an item").text
        with self.nested():
            return self.listed("(", self.item)

    def read(self):
        return list(self.statements(self.statement, "syntax", ends=["."]))

    def errors(self):
        with pytest.raises(InputError) as raised:
            self.context.end_step()
        return [(d.origin.line, d.origin.column, d.message) for d in raised.value.diagnostics]


def test_tokens_have_kinds_and_offsets():
    assert list(LEXER.scan('note :- /* a /* b */ */ not "%" ? % c')) == [
        Token("name", "note", 0),
        Token(":-", ":-", 5),
        Token("not", "not", 24),
        Token("string", '"%"', 28),
        Token(BAD, "?", 32),
        Token(EOF, "", 37),
    ]


def test_a_scan_ends_at_a_kind_or_an_offset():
    assert [t.text for t in LEXER.scan("a. b. c.", 2, until=".")] == ["b", "."]
    assert [t.text for t in LEXER.scan("a. b. c.", 2, 4, until=".")] == ["b", ""]


def test_an_open_comment_takes_the_rest():
    assert list(LEXER.scan("a /* /* */ b"))[1:] == [Token(BAD, "/*", 2), Token(EOF, "", 12)]


def test_a_keyword_cannot_be_named_like_a_kind():
    with pytest.raises(ValueError, match="name is both"):
        Lexer({"name": r"\w+"}, keywords=["name"])


def test_places_in_any_order():
    source = Source("text", "ab\n\ncd e\nf\n" * 3)
    offsets = list(range(len(source.text) + 1))
    for order in (offsets, random.Random(1).choices(offsets, k=100)):
        places = Places(source)
        assert [places.origin(o) for o in order] == [source.origin_at(o) for o in order]


def test_looking_far_ahead_and_past_the_end():
    cursor = Lists("a " * 100 + "b")
    assert (cursor.peek(100).text, cursor.peek(500).kind, cursor.index) == ("b", EOF, 0)
    assert [cursor.take().kind for _ in range(103)][-3:] == ["name", EOF, EOF]


def test_going_on_from_an_offset():
    cursor = Lists("a ???  b.")
    cursor.move_to(5)
    assert (cursor.taken_end, cursor.statement(), cursor.taken_end) == (5, "b", 9)


def test_lists_and_brackets():
    cursor = Lists("(a, (), (b)) [c] d : e f g ]")
    assert cursor.item() == ["a", [], ["b"]]
    assert cursor.bracketed("[", cursor.item) == "c"
    assert cursor.separated(cursor.item, ":") == ["d", "e"]
    assert cursor.until("]", cursor.item) == ["f", "g"]
    with pytest.raises(ParseError, match="expected an item, found the end of the file"):
        cursor.until("]", cursor.item)


def test_looking_past_brackets():
    cursor = Lists("(a, [b]) c")
    cursor.load_all()
    cursor.pair_brackets()
    assert cursor.peek(cursor.past(0)).text == "c"
    assert cursor.distance_to({"name", EOF}) == 7


def test_the_longest_mark_wins_whatever_its_characters():
    marks = ["^", "]", "-", "\\", "a", "<", "<=", "<=>", "=", "ab"]
    tokens = Lexer({"mark": any_of(marks)}).scan("^]-\\<=><=<aab=_")
    assert [t.kind for t in tokens] == [*"^]-\\", "<=>", "<=", "<", "a", "ab", "=", BAD, EOF]


def test_reading_goes_on_after_each_faulty_statement():
    cursor = Lists("a.\n(b c. d).\n e. , .\nf.\n(g")
    assert cursor.read() == ["a", "e", "f"]
    assert cursor.errors() == [
        (2, 4, "expected ',' or ')', found 'c'"),
        (3, 5, "expected an item, found ','"),
        (5, 3, "expected ',' or ')', found the end of the file"),
    ]


def test_reading_gives_up_after_many_errors():
    assert Lists(", .\n" * (MOST_ERRORS - 1) + "a.").read() == ["a"]
    assert Lists(", .\n" * MOST_ERRORS + "a.").read() == []


def test_the_nesting_limit_is_not_used_up_by_errors():
    assert Lists("((,)). ((a)).", nesting=2).read() == [[["a"]]]
    with pytest.raises(LimitError) as raised:
        Lists("(((a))).", nesting=2).read()
    assert raised.value.diagnostics[0].origin.column == 3


def test_each_comment_belongs_to_one_statement():
    text = "% 1\n/* 2 /* 2 */ */ (a, % 3\n b). % 4\n% 5\n\n% 6\nc. /* 7 */\n% 8"
    cursor = Lists(text)
    cursor.read()
    assert comment_of(Origin(cursor.source, 2)) == "1\n2 /* 2 */\n3\n4"
    assert comment_of(Origin(cursor.source, 7)) == "6\n7"
    assert [c.text for c in cursor.outline.comments if c.is_detached] == ["5", "8"]


def test_comments_are_found_far_into_a_text_and_never_in_a_string():
    text = '("% no", a). ' * 2000 + "% yes"
    assert [text[start:end] for start, end in LEXER.comments(text)] == ["% yes"]


@pytest.mark.parametrize(
    ("lexer", "line", "block"),
    [
        (PROLOG, "% x", "/* y */"),
        (ASP, "% x", "%* y %* z *% *%"),
        (StatementParser.lexicon.lexer, "// x", "/* y /* z */ */"),
    ],
    ids=["prolog", "asp", "swsl"],
)
def test_the_comments_of_real_languages(lexer, line, block):
    statement = f'{line}\n{block}\np("{line}") :- {block} q.'
    text = f"{statement} {line}\n{line}\nr."
    found = [text[start:end] for start, end in lexer.comments(text)]
    assert found == [line, block, block, line, line]
