"""`python -m balance_controller.cli` is balancectl."""

import sys

from balance_controller.cli import main

sys.exit(main())
