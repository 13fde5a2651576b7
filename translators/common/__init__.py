"""What several translators share. Every other package beside this one is a language."""
