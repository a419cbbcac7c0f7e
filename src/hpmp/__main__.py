import sys

from hpmp.cli import main

sys.exit(main())
