"""How two knowledge bases differ."""
