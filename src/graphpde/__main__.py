"""`python -m graphpde` is the `graphpde` command."""

import sys

from graphpde.cli import main

sys.exit(main())
