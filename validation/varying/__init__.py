"""What `sweep` and `challenge` share: keys that vary, and the formula under test."""
