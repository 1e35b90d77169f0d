"""``python -m twostage``."""

import sys

from twostage._cli import main

if __name__ == "__main__":
    sys.exit(main())
