"""For each language, a text as its statements, which lean on each other wherever they can."""

from typing import NamedTuple


class Sample(NamedTuple):
    """Each file gets the ``opening`` and the ``closing``. The statements are one to a line."""

    statements: str
    opening: str = ""
    closing: str = ""
    in_order: bool = False  # whether the language needs a definition before its use
    semantics: str = "wfs"


TURTLE_PREFIXES = """@prefix : <http://e.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> ."""

ONTOLOGY = """
:Cat rdfs:subClassOf :Pet .
:Pet rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :eats ; owl:allValuesFrom :Food ] .
:Owner owl:equivalentClass [ a owl:Restriction ; owl:onProperty :has ; owl:someValuesFrom :Pet ] .
:has owl:inverseOf :keptBy .
:keptBy a owl:FunctionalProperty .
:age a owl:DatatypeProperty .
:age a owl:FunctionalProperty .
:age rdfs:range xsd:integer .
:age rdfs:domain :Aged .
:years owl:equivalentProperty :age .
:note a owl:AnnotationProperty .
:note rdfs:domain :Noted .
:note rdfs:range :Note .
:legs rdfs:range :low .
:tom :legs 2 .
:near a owl:TransitiveProperty .
:near a owl:ObjectProperty .
:feeds owl:propertyChainAxiom ( :has :eats ) .
owl:Thing rdfs:subClassOf :Known .
:tom a :Cat ; :eats :fish .
:tom :age 3 .
:tom :age 4 .
:tom :note :remark .
:low a rdfs:Datatype ; owl:equivalentClass [ a rdfs:Datatype ; owl:oneOf ( 2 3 ) ] .
:Kid owl:equivalentClass [ a owl:Restriction ; owl:onProperty :age ; owl:someValuesFrom :low ] .
:al :has :tom .
:alan :has :tom .
:al :near :bo .
:bo :near :cy .
"""

SAMPLES = {
    "prolog": Sample("""
        :- table path/2.
        :- dynamic lessThan/2.
        edge(a,b).
        edge(b,c).
        edge(c,a).
        path(X,Y) :- edge(X,Y).
        path(X,Z) :- path(X,Y), edge(Y,Z).
        last(tea,cake).
        final(X) :- last(tea,X).
        colour(X) :- member(X,[red,blue]).
        price(tea,3).
        price(jam,5).
        cost(I,C) :- colour(I), (price(I,P) -> C = P ; C = 0).
        total(S) :- aggregate_all(sum(P), price(_,P), S).
        small(I) :- price(I,P), lessThan(P,4).
        lonely(X) :- price(X,_), \\+ edge(X,_).
        """),
    "asp": Sample(
        """
        #const n = 3.
        #const m = n + 1.
        num(1..n).
        top(m).
        { on(X) } :- num(X), X < n.
        :- on(1), on(2).
        -on(X) :- num(X), not on(X).
        total(S) :- S = #sum { X : on(X) }.
        name(a).
        name(7).
        after(X,Y) :- name(X), name(Y), X > Y.
        lt(5,1).
        odd(X) :- lt(X,_).
        #show on/1.
        #show -on/1.
        #show total/1.
        #show after/2.
        #show odd/1.
        #show big(X) : top(X).
        """,
        semantics="stable",
    ),
    "n3": Sample(
        """
        :a :kg 3 .
        :b :kg "4" .
        :a :items ( 1 2 ) .
        :a :on "2020-01-01"^^xsd:date .
        :b :on "2021-01-01"^^xsd:date .
        :Cat rdfs:subClassOf :Pet .
        :a a :Cat .
        { ?x a ?c . ?c rdfs:subClassOf ?d } => { ?x a ?d } .
        { ?x :kg ?k . (?k 2) math:product ?d } => { ?x :twice ?d } .
        { ?x :items ?l . ?i list:in ?l } => { ?x :item ?i } .
        { ?x :on ?d . ?y :on ?e . ?d math:lessThan ?e } => { ?x :before ?y } .
        { ?x :twice ?d . ?d math:greaterThan 7 } => { ?x a :Heavy } .
        """,
        TURTLE_PREFIXES + "\n@prefix math: <http://www.w3.org/2000/10/swap/math#> ."
        "\n@prefix list: <http://www.w3.org/2000/10/swap/list#> .",
    ),
    "jena": Sample(
        """
        -> (e:a e:kg 3).
        -> (e:b e:kg 9).
        -> (e:likes e:flip e:likedBy).
        -> (e:a e:likes e:b).
        [flip: (?s ?p ?o) (?p e:flip ?q) -> (?o ?q ?s)]
        [heavy: (?x e:kg ?k) greaterThan(?k, 5) -> (?x rdf:type e:Heavy)]
        [(?x e:kg ?k) addOne(?k, ?n) -> (?x e:next ?n)]
        [(?x e:light ?k) <- (?x e:kg ?k) noValue(?x rdf:type e:Heavy)]
        """,
        "@prefix e: <http://e.org/>.",
    ),
    "sparql": Sample(
        """
        CONSTRUCT { :a :kg 3 ; :knows :b } WHERE {}
        CONSTRUCT { :b :kg 9 ; :knows "Cy" } WHERE {}
        CONSTRUCT { ?y :knownBy ?x } WHERE { ?x :knows ?y }
        CONSTRUCT { ?x :next ?n } WHERE { ?x :kg ?k BIND(?k + 1 AS ?n) }
        CONSTRUCT { ?x a :Unknown } WHERE { ?x :kg ?k FILTER NOT EXISTS { ?x :knownBy ?y } }
        CONSTRUCT { :all :most ?m } WHERE { SELECT (MAX(?n) AS ?m) WHERE { ?x :next ?n } }
        CONSTRUCT { ?x :reaches ?y } WHERE { ?x :knows+ ?y }
        """,
        "PREFIX : <http://e.org/>",
    ),
    **{name: Sample(ONTOLOGY, TURTLE_PREFIXES) for name in ("turtle", "rdf", "owl", "swrl")},
    "ofn": Sample(
        """
        SubClassOf(:Cat :Pet)
        SubClassOf(owl:Thing :Known)
        SubClassOf(ObjectSomeValuesFrom(:has :Pet) :Owner)
        InverseFunctionalObjectProperty(:has)
        DatatypeDefinition(:low DatatypeRestriction(xsd:integer xsd:maxInclusive "5"^^xsd:integer))
        SubClassOf(DataSomeValuesFrom(:age :low) :Young)
        Declaration(AnnotationProperty(:note))
        AnnotationAssertion(:note :tom :remark)
        ClassAssertion(:Cat :tom)
        DataPropertyAssertion(:age :tom "3"^^xsd:integer)
        ObjectPropertyAssertion(:has :al :tom)
        ObjectPropertyAssertion(:has :alan :tom)
        """,
        "Prefix(:=<http://e.org/>) Ontology(",
        ")",
    ),
    "manchester": Sample(
        """
        Class: Cat SubClassOf: Pet
        EquivalentClasses: Owner, has some Pet
        Individual: tom Types: Cat Facts: age 3
        Individual: al Facts: has tom
        Rule: Pet(?x), age(?x, ?a), lessThan(?a, 5) -> Young(?x)
        """,
        "Prefix: : <http://e.org/> Ontology:",
    ),
    "swrl-text": Sample("""
        -> Cat(tom)
        -> age(tom, 3)
        Cat(?x) -> Pet(?x)
        Pet(?x) ^ age(?x, ?a) ^ swrlb:lessThan(?a, 5) -> Young(?x)
        age(?x, ?a) ^ swrlb:add(?n, ?a, 1) -> next(?x, ?n)
        """),
    "rifps": Sample(
        """
        e:tom#e:Cat
        e:Cat##e:Pet
        e:tom[e:age -> 3]
        e:tom = e:thomas
        e:toys(e:tom List(1 2))
        Forall ?x ?a (e:low(?x) :- And(?x#e:Pet ?x[e:age->?a] External(p:numeric-less-than(?a 5))))
        Forall ?x ?l (e:plays(?x) :- And(e:toys(?x ?l) External(p:list-contains(?l 2))))
        """,
        "Document(Prefix(e <http://e.org/>) "
        "Prefix(p <http://www.w3.org/2007/rif-builtin-predicate#>) Group(",
        "))",
    ),
    "swsl": Sample("""
        {strict} t:penguin.
        {strict} penguin::bird.
        bird[legs *-> 2].
        {birds} flies(?X) :- ?X:bird.
        {penguins} neg flies(?X) :- ?X:penguin.
        overrides(penguins,birds).
        t :=: tux.
        p(key -> a).
        p(b).
        q(?X) :- p(?X).
        lessThan(5,1).
        odd :- lessThan(5,1).
        """),
    "defeasible": Sample("""
        penguin(t).
        r0: penguin(X) -> bird(X).
        r1: bird(X) => flies(X).
        r2: penguin(X) => ~flies(X).
        r3: heavy(X) ~> ~swims(X).
        r4: penguin(X) => swims(X).
        heavy(t).
        r2 > r1.
        r4 > r3.
        """),
    "clips": Sample(
        """
        (deftemplate pet (slot name) (slot age (default 1)))
        (defglobal ?*young* = 5)
        (deffacts one (pet (name tom) (age 3)))
        (deffacts two (pet (name rex) (age 9)) (pet (name kit)))
        (defrule young (pet (name ?n) (age ?a&:(< ?a ?*young*))) => (assert (young ?n)))
        (defrule old (declare (salience -1)) (pet (name ?n)) (not (young ?n)) => (assert (old ?n)))
        """,
        in_order=True,
    ),
}

# For a format without a sample of its own, the parts of this one are written in it.
PLAIN_RULES = Sample(
    """
    e#Cat(e#tom).
    e#has(e#al,e#tom).
    e#near(e#al,e#bo).
    e#near(e#bo,e#cy).
    e#Pet(?X) :- e#Cat(?X).
    e#Owner(?X) :- e#has(?X,?Y) and e#Pet(?Y).
    e#near(?X,?Z) :- e#near(?X,?Y) and e#near(?Y,?Z).
    """,
    'prefix e = "http://e.org/".',
)
