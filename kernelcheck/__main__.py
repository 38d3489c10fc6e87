"""`python -m kernelcheck`"""

import sys

from kernelcheck.cli import main

if __name__ == "__main__":
    sys.exit(main())
