"""Sphinx's settings for `make book`."""

from docutils import nodes
from sphinx.addnodes import download_reference
from sphinx.application import Sphinx

project = html_title = "mrbcm"
author = "the mrbcm contributors"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]

# The committed notebooks have their outputs, and `make test` checks them.
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3  # so that a link to a heading works as it does on GitHub

default_role = "code"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "home_page_in_toc": True,
    "navbar_persistent": [],  # the side bar has a search box already
    "secondary_sidebar_items": [],  # leaves room for a whole line of code
}
html_context = {"default_mode": "auto"}
html_static_path = ["book.css", "book.js"]
html_css_files = ["book.css"]
html_js_files = ["book.js"]
html_show_copyright = html_copy_source = False
html_show_search_summary = False  # summaries are fetched, which a page opened from disk cannot do


def open_in_place(app: Sphinx, page: nodes.document) -> None:
    """Let a link to the game or to a PDF open it. Sphinx would offer a copy for download."""
    for link in list(page.findall(download_reference)):
        if link["reftarget"].endswith((".html", ".pdf")):
            link.replace_self(nodes.reference("", "", *link.children, refuri=link["reftarget"]))


def setup(app: Sphinx) -> None:
    """Do that before Sphinx collects its downloads."""
    app.connect("doctree-read", open_in_place, priority=400)
