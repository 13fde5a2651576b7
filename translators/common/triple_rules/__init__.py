"""What N3, SPARQL and Jena rules share: rules whose atoms are triple patterns."""
