"""The Python process that Excel starts: python -m srel_udfs.server CLSID"""

import os
import sys
from pathlib import Path

if __name__ == "__main__":
    # Excel's folder may be a workbook's, from which Windows must load no library.
    os.chdir(sys.prefix)
    # A conda environment is not activated here, and its numpy needs these libraries.
    if (libraries := Path(sys.prefix, "Library", "bin")).is_dir():
        os.environ["PATH"] = f"{libraries}{os.pathsep}{os.environ.get('PATH', '')}"

    # xlwings imports these if it finds them, which takes seconds, and no formula needs them.
    unwanted = ("pandas", "matplotlib", "PIL", "plotly", "polars")
    sys.modules.update(dict.fromkeys(unwanted))  # type: ignore[arg-type]  # None makes an import fail
    import xlwings

    for name in unwanted:
        del sys.modules[name]
    xlwings.serve(sys.argv[1])
