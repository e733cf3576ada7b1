"""python -m fsnc runs the command."""
import os
import sys

from ._compiler import COMMAND

os.execv(COMMAND, ["fsnc", *sys.argv[1:]])
