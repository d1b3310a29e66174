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

    import xlwings

    xlwings.serve(sys.argv[1])
