"""The namespaces in which the web's rule languages name their built-ins."""

SWRLB = "http://www.w3.org/2003/11/swrlb#"
SWRLM = "http://swrl.stanford.edu/ontologies/built-ins/3.4/swrlm.owl#"
SWAP = "http://www.w3.org/2000/10/swap/"
EYE = "http://eulersharp.sourceforge.net/2003/03swap/log-rules#"
RIF_PREDICATE = "http://www.w3.org/2007/rif-builtin-predicate#"
RIF_FUNCTION = "http://www.w3.org/2007/rif-builtin-function#"
