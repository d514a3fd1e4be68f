"""``python -m sdcv`` is the ``sdcv`` command."""

import sys

from sdcv.cli.main import main

sys.exit(main())
