"""The marimo notebooks. copies.py says how to write one so that it also has a Jupyter form."""
