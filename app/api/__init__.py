"""Public calls that add a file or a page to a study."""
