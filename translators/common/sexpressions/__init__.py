"""What the languages of S-expressions share: reading forms, and words for any name or value."""
