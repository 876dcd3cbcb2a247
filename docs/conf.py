"""Sphinx's settings. The source folder is the checkout, so links work there and on the site."""

from pygments.lexers.python import PythonLexer
from sphinx.application import Sphinx

import mirlink

project = "mirlink"
release = mirlink.__version__

root_doc = "docs/index"
include_patterns = ["README.md", "docs/**.md", "config/README.md"]
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx_copybutton"]

myst_heading_anchors = 4
# A block that names no language is a formula.
highlight_language = "text"

default_role = "code"
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"
numpydoc_show_class_members = False
# Every public name has a docstring, which describes its parameters and what it returns.
numpydoc_validation_checks = {"GL06", "GL08", "PR02", "PR07", "RT01"}

html_theme = "furo"
html_title = "mirlink"
html_show_copyright = False
html_copy_source = False
html_static_path = ["static/style.css"]
html_css_files = ["style.css"]
html_extra_path = ["static/index.html"]
copybutton_exclude = ".gp, .go"


def setup(app: Sphinx) -> None:
    app.add_lexer("snakemake", PythonLexer)
