"""The child process of `engine`: an Oxigraph store in memory."""

import pyoxigraph as ox

Step = tuple[list[str], bool]  # texts, and whether they are repeated until they add nothing


def serve(job: tuple[list[Step], bool, str], ask: object) -> tuple[bytes | None, list[str]]:
    """The graph as N-Triples after the last step, and the errors."""
    steps, is_update, data = job
    store, errors = ox.Store(), []
    store.load(data, ox.RdfFormat.TURTLE)
    try:
        for texts, is_repeated in steps:
            size = -1
            while size < (size := len(store)):
                for text in texts:
                    if is_update:
                        store.update(text)
                    else:
                        _construct(store, text)
                if not is_repeated:
                    break
    except (SyntaxError, RuntimeError) as error:
        errors.append(str(error).partition("\n")[0])
    return store.dump(format=ox.RdfFormat.N_TRIPLES, from_graph=ox.DefaultGraph()), errors


def _construct(store: ox.Store, query: str) -> None:
    triples = store.query(query)
    assert isinstance(triples, ox.QueryTriples)
    store.extend([ox.Quad(t.subject, t.predicate, t.object) for t in triples])
