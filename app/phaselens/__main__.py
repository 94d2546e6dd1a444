import sys

from phaselens.cli.main import main

sys.exit(main())
