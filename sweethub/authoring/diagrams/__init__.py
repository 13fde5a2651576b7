"""Pictures of a knowledge base, and how any graph is drawn."""
