"""`python -m vspa_app` is the `vspa` command."""

import sys

from vspa_app.cli.main import main

sys.exit(main())
