"""A MkDocs hook: puts Doxygen's pages of the public headers under cpp/."""

import re
import subprocess
import tempfile
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

HERE = Path(__file__).resolve().parent
HEADERS = HERE.parents[1] / "include" / "darkdecay"

#: The pages exist in the site alone, so the links to them do too.
PLACE = "<!-- Doxygen's pages -->"
LINKS = """
- [Functions and types](cpp/namespacedarkdecay.html)
- [`Parameters`](cpp/classdarkdecay_1_1Parameters.html), the input of a solve
- [`Solution`](cpp/classdarkdecay_1_1Solution.html), its result
- [All classes](cpp/annotated.html)
- [All headers](cpp/files.html)
"""
MAIN_PAGE = """# The public headers

The menu leads to the functions and classes. <a href="../cpp_reference.html">Back to the manual</a>.
"""


def for_doxygen(header: str) -> str:
    """Marks up the plain comments: a header's first describes it, and one in a class heads its paragraph."""

    def marked(comment: str) -> str:
        return re.sub(r"^( *)//", r"\1///", comment, flags=re.M)

    header = re.sub(r"\A(?://.*\n)+", lambda first: f"/// @file\n{marked(first[0])}\n", header)
    return re.sub(
        r"(?<=\n\n)((?: +// .*\n)+)((?: +\S.*\n)+)",
        lambda group: f"  /// @name\n{marked(group[1])}  /// @{{\n\n{group[2]}  /// @}}\n",
        header,
    )


def on_files(files: Files, config: MkDocsConfig) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "main.md").write_text(MAIN_PAGE, encoding="utf-8")
        (folder / "darkdecay").mkdir()
        for header in HEADERS.glob("*.hpp"):
            text = for_doxygen(header.read_text(encoding="utf-8"))
            (folder / "darkdecay" / header.name).write_text(text, encoding="utf-8")
        if subprocess.run(["doxygen", HERE / "Doxyfile"], cwd=folder, check=False).returncode != 0:
            raise PluginError("Doxygen found a fault in the public headers")
        for path in sorted(folder.glob("cpp/**/*.*")):
            address = path.relative_to(folder).as_posix()
            files.append(File.generated(config, address, content=path.read_bytes()))


def on_page_markdown(markdown: str, **_: object) -> str:
    return markdown.replace(PLACE, LINKS)
