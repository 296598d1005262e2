"""`darkdecay montepython`"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from . import _core

MARK = "Written by `darkdecay montepython`."

MODULE = f'''"""{MARK}"""

from darkdecay import __version__
from darkdecay.montepython import Class, CosmoComputationError, CosmoError, CosmoSevereError

print(f"darkdecay {{__version__}} stands in for CLASS")
'''


def _files() -> dict[str, str]:
    """MontePython knows CLASS by the first file, reads its version in the second, and imports the third."""
    # Version 3.6 looks for the whole of sys.version in the folder's name, and others for a part of it.
    build = "lib." + sys.version.replace("/", "_")
    return {
        "main/class.c": f"/* {MARK} There is no CLASS here. */\n",
        "include/common.h": f'/* {MARK} */\n#define _VERSION_ "v3.4+darkdecay-{_core.version()}"\n',
        f"python/build/{build}/classy.py": MODULE,
    }


def make_folder(folder: Path) -> None:
    """Makes the folder, or renews one that this made. It never writes into another, such as CLASS's own."""
    marker = folder / "main/class.c"
    is_ours = marker.is_file() and MARK.encode() in marker.read_bytes()
    if folder.is_dir() and any(folder.iterdir()) and not is_ours:
        raise _core.InputError(f"{folder} holds other files; name a new or empty folder")
    for name, text in _files().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def make_folder_command(words: Sequence[str]) -> int:
    """Returns the exit status, which is as for the other commands."""
    parser = argparse.ArgumentParser(
        prog="darkdecay montepython",
        description="Makes the folder for MontePython's path['cosmo']. Use the Python that runs MontePython.",
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    folder = parser.parse_args(words).folder.absolute()
    try:
        make_folder(folder)
    except (_core.InputError, OSError) as error:
        print(f"darkdecay: error: {error}", file=sys.stderr)
        return 1 if isinstance(error, OSError) else 2
    print(f"# Put this line in MontePython's .conf file.\npath['cosmo'] = {str(folder)!r}")
    return 0
