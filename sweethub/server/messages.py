"""What the routes take and give. The OpenAPI description is made from these classes."""

from base64 import b64decode
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from sweethub.jobs import settings

MOST_FILES = 200

Truth = Literal["true", "false", "undefined"]


def _one_of(choices: tuple[str, ...]) -> Any:
    """`Settings` checks the choice, and the description only lists them."""
    return Field(default=choices[0], json_schema_extra={"enum": list(choices)})


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid")  # a misspelt option must not pass for its default


class File(_Request):
    name: str = Field(
        max_length=255, description="A relative path. Its extension tells the format."
    )
    text: str = ""
    base64: str | None = Field(default=None, description="The content, if it is not text.")
    format: str | None = Field(default=None, description="The format, if it is not clear.")
    included: bool = Field(default=False, description="It is read only if another file names it.")

    @field_validator("name")
    @classmethod
    def _is_relative(cls, name: str) -> str:
        has_odd_part = any(part in ("", ".", "..", "-") for part in name.split("/"))
        if has_odd_part or not name.isprintable() or ":" in name or "\\" in name:
            raise ValueError("a name is a relative path, such as rules.swsl or facts/edge.csv")
        return name

    @model_validator(mode="after")
    def _has_one_content(self) -> Self:
        if self.base64 is not None and self.text:
            raise ValueError("give text or base64, and not both")
        self.content()  # this raises if it cannot be decoded
        return self

    def content(self) -> bytes:
        if self.base64 is not None:
            return b64decode(self.base64, validate=True)
        # The byte-order mark overrules an XML declaration, which is no longer true of this text.
        return self.text.removeprefix("\ufeff").encode("utf-8-sig")


class Options(_Request):
    """Each means what the flag of that name does. A path is one among the posted files."""

    backend: str = "auto"
    semantics: str = _one_of(settings.SEMANTICS)
    models: int = Field(default=1, ge=0)
    form: str = _one_of(settings.FORMS)
    entailment: str = _one_of(settings.ENTAILMENTS)
    scoping: str = _one_of(settings.SCOPINGS)
    dialect: str | None = None
    scale: int | None = None
    lossy: bool = False
    strict: bool = False
    base: str | None = None
    constants: dict[str, str | int] = {}
    iri_map: dict[str, str] = {}
    tables: dict[str, str] = {}
    facts: str | None = None
    delimiter: str | None = None
    decimal_mark: str | None = None
    header: int | None = None


class Rules(_Request):
    files: list[File] = Field(
        min_length=1,
        max_length=MOST_FILES,
        description="They are merged, and may include each other.",
        examples=[[{"name": "birds.pl", "text": "bird(robin). flies(X) :- bird(X)."}]],
    )
    options: Options = Options()

    @field_validator("files")
    @classmethod
    def _are_distinct(cls, files: list[File]) -> list[File]:
        names = [file.name for file in files]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two files are named {repeated[0]}")
        return files


Goal = Annotated[str, Field(description="A goal in SWSL.", examples=["flies(?Who)"])]
RowLimit = Annotated[int | None, Field(ge=0, description="The most rows to give of each table.")]
Depth = Annotated[int | Literal["all"], Field(description="The levels of reasons in words.")]


class TranslateRequest(Rules):
    to: str = Field(description="The format to write.", examples=["asp"])


class RunRequest(Rules):
    show: list[str] = Field(default=[], description="Only these predicates, as p or p/2.")
    derived: bool = Field(default=False, description="Leave out the facts that were given.")
    limit: RowLimit = None


class QueryRequest(Rules):
    goal: Goal
    limit: RowLimit = None


class ExplainRequest(Rules):
    goal: Goal
    depth: Depth = 2


class CompareRequest(Rules):
    goal: Goal | None = None
    backends: list[str] | None = Field(default=None, description="By default, all installed.")


class GraphRequest(Rules):
    of: Literal["predicates", "rules"] = "predicates"
    focus: list[str] = Field(default=[], description="Only around these predicates or labels.")


class DecideRequest(_Request):
    data: dict[str, Any] = Field(default={}, description="The rows of each table, by its name.")
    goal: Goal | None = Field(default=None, description="By default, the server's own goal.")
    values: dict[str, Any] = Field(default={}, description="Values for the goal's variables.")
    explain: bool = Field(default=False, description="Say why each row holds, or why none does.")


class Diagnostic(BaseModel):
    code: str = Field(description="It is stable across releases; the message is not.")
    message: str
    severity: str = "error"
    remedy: str = ""
    file: str = ""
    line: int = Field(default=0, description="From 1, or 0 if it is not known. So is the column.")
    column: int = 0


class Reply(BaseModel):
    diagnostics: list[Diagnostic] = Field(
        default=[], description="The warnings, and all that was not kept."
    )


class Failure(BaseModel):
    diagnostics: list[Diagnostic]
    exit_status: int = Field(
        description="As on the command line: 2 bad input, 3 cannot be kept, 4 a limit or an engine."
    )


class RouteStep(BaseModel):
    kind: Literal["read", "pass", "write"]
    name: str
    description: str


class Translation(Reply):
    text: str
    route: list[RouteStep] = Field(description="The readers, passes and writer that did run.")


class _Finding(BaseModel):
    truth: Truth
    model: int = Field(description="The number of its model, from 1.")
    goal: str | None = Field(description="What to ask /api/explain for its reason.")


class Answer(_Finding):
    values: dict[str, Any] = Field(description="A plain value for each variable that it binds.")
    terms: dict[str, str] = Field(description="The same as exact SWSL text.")


class Conclusion(_Finding):
    text: str


class Table(BaseModel):
    title: str
    variables: list[str]
    answers: list[Answer]
    total: int = Field(description="The number of answers, whatever the limit.")


class Predicate(BaseModel):
    name: str
    conclusions: list[Conclusion]
    total: int = Field(description="The number of conclusions, whatever the limit.")


HasState = Annotated[bool, Field(description="Rules change facts, so nothing can be explained.")]


class _Reasoned(Reply):
    backend: str
    has_state: HasState
    models: list[dict[int, int]] = Field(
        description="The cost of each model at each level. Without a stable model, it is empty."
    )


class Answers(_Reasoned, Table):
    pass


class Conclusions(_Reasoned):
    predicates: list[Predicate]
    queries: list[Table] = Field(description="The answers to the files' own queries.")
    actions: list[str] = Field(description="What the rules call for. None is performed.")


class Reason(BaseModel):
    """What `sweethub explain --format json` prints."""

    goal: str
    truth: Truth
    answers: int
    prefixes: dict[str, str]
    steps: list[dict[str, Any]] = Field(description="The proof, with the goal first.")
    more_steps: list[dict[str, Any]]
    account: dict[str, Any] = Field(description="The reason in words.")
    has_sentences: bool = Field(description="Whether the author wrote sentences for those words.")


class Explanation(Reply, Reason):
    pass


class Outcome(BaseModel):
    backend: str
    seconds: float
    state: Literal["answered", "refused", "failed"]
    true: int = 0
    undefined: int = 0
    reason: str = ""


class Comparison(Reply):
    backends: list[Outcome]
    differences: dict[str, dict[str, Truth]] = Field(
        description="Each backend's verdict on each disputed literal."
    )


class Node(BaseModel):
    lines: list[str]
    fill: str


class Edge(BaseModel):
    start: int = Field(description="A position among the nodes, as is the end.")
    end: int
    label: str
    line: str


class Graph(Reply):
    nodes: list[Node]
    edges: list[Edge]
    dot: str
    has_state: HasState


class Decision(BaseModel):
    rows: list[dict[str, Any]] = Field(description="The true answers, as plain values.")
    undefined: list[dict[str, Any]]
    violations: list[Diagnostic]
    warnings: list[Diagnostic]
    explanations: list[Reason] = []


class Project(BaseModel):
    """Files to open in the page, and how they are meant to be run."""

    files: list[File] = []
    options: Options = Options()
    goal: str = ""
    show: list[str] = []
    derived: bool = False
    to: str | None = Field(default=None, description="A format that can hold them.")


class FormatEntry(BaseModel):
    name: str
    description: str
    extensions: list[str]
    reads: bool
    writes: bool
    dialects: list[str]


class About(BaseModel):
    version: str
    formats: list[FormatEntry]
    backends: list[str] = Field(description="Those that are installed.")
    demos: dict[str, str] = Field(description="What each is about.")
    files: list[str] = Field(description="Those that the server was started with.")


def refusal(code: str, message: str, remedy: str = "", exit_status: int = 2) -> Failure:
    diagnostic = Diagnostic(code=code, message=message, remedy=remedy)
    return Failure(diagnostics=[diagnostic], exit_status=exit_status)
