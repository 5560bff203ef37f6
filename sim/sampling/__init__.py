"""Drawing customers. Both engines read the same ones."""
