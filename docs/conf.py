"""Sphinx's settings for the manual. `make docs` builds it."""

from swapfill.model.version import VERSION

project = "swapfill"
release = VERSION

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
default_role = "code"  # docstrings mark code as Markdown does

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in a user's words
autodoc_default_options = {"members": True, "exclude-members": "model_config, model_post_init, keys_allowed"}
napoleon_google_docstring = False
# Both keep whole an entry that explains several names at once.
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_title = f"swapfill {release}"
html_static_path = ["wide.css"]
html_css_files = ["wide.css"]
html_show_copyright = False
