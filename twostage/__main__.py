"""``python -m twostage``."""

import sys

from twostage._app.cli import main

if __name__ == "__main__":
    sys.exit(main())
