"""The entry point of `python -m phaselens`."""

import sys

from phaselens.cli.main import main

sys.exit(main())
