"""The marimo notebooks. cells.py says how to write one so that it also has a Jupyter form and a static page."""
