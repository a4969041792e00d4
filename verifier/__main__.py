"""`python -m verifier` is the `switchcert` command."""

import sys

from verifier.cli import main

if __name__ == "__main__":
    sys.exit(main())
