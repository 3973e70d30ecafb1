"""A command that says when its imports are done, so that a signal lands in its real work.

python victim.py SQL_FOLDER WORD...
"""

import sys
from pathlib import Path

import audit.api.store
from audit import resources
from audit.cli.main import run

resources.SQL = Path(sys.argv.pop(1))
assert audit.api.store.load
print("ready", flush=True)
run()
