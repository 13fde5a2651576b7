"""Help for the author of rules: explanations, likely mistakes, differences and pictures."""
