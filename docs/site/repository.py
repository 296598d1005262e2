"""A MkDocs hook: makes README.md the home page, and a page of each repository file that the manual links to.

So the same relative links work on GitHub and in the site. A link to a folder becomes plain text.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

REPOSITORY = Path(__file__).resolve().parents[2]
DOCS = REPOSITORY / "docs"
LINK = re.compile(r"\[(?P<text>[^\[\]]*)\]\((?P<path>[\w./-]+)(?P<anchor>#[^)\s]*)?\)")
README = REPOSITORY / "README.md"


def relink(page: Path, linked: set[Path]) -> str:
    """The page's text, with links as seen from the top of the site. Adds the files outside it to `linked`."""

    def replace(link: re.Match[str]) -> str:
        target = (page.parent / link["path"]).resolve()
        if not target.exists() or not target.is_relative_to(REPOSITORY):
            return link[0]  # MkDocs reports it.
        if target.is_dir():
            return link["text"]
        if target == README:
            address = "index.md"
        elif target.is_relative_to(DOCS):
            address = target.relative_to(DOCS).as_posix()
        else:
            linked.add(target)
            address = listing_address(target)
        return f"[{link['text']}]({address}{link['anchor'] or ''})"

    return LINK.sub(replace, page.read_text(encoding="utf-8"))


def listing_address(path: Path) -> str:
    # MkDocs leaves out names that start with a dot.
    return f"repository/{path.relative_to(REPOSITORY).as_posix()}.md".replace("/.", "/_")


def listing(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    return f"# `{path.relative_to(REPOSITORY)}`\n\n````{path.suffix[1:] or 'text'}\n{text}````\n"


def on_files(files: Files, config: MkDocsConfig) -> None:
    linked: set[Path] = set()
    for file in files.documentation_pages():
        file.content_string = relink(DOCS / file.src_uri, linked)
    files.append(File.generated(config, "index.md", content=relink(README, linked)))
    for path in sorted(linked):
        files.append(File.generated(config, listing_address(path), content=listing(path)))
