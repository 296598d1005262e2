"""A MkDocs hook: has KaTeX draw the equations, which are written in GitHub's forms."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

KATEX = Path(os.environ.get("KATEX", "/usr/share/javascript/katex"))


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Copies KaTeX into the site, which then needs no network."""
    if not (KATEX / "katex.min.js").is_file():
        raise PluginError(f"{KATEX} has no katex.min.js: set KATEX to the folder that has it")
    for path in [KATEX / "katex.min.js", KATEX / "katex.min.css", *KATEX.glob("fonts/*.woff2")]:
        files.append(File.generated(config, f"katex/{path.relative_to(KATEX)}", abs_src_path=str(path)))


def on_page_content(html: str, **_: object) -> str:
    """Markdown leaves $`x`$ as code between dollars."""
    return re.sub(r"\$<code>([^<]*)</code>\$", r'<span class="math">\1</span>', html)
