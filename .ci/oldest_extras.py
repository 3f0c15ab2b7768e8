"""Prints a pin for the oldest version that each of the named extras allows."""

import re
import sys
import tomllib
from pathlib import Path

extras = tomllib.loads(Path(sys.argv[1]).read_text())["project"]["optional-dependencies"]
for extra in sys.argv[2:]:
    for requirement in extras[extra]:
        print(re.sub(r">=([0-9.]+)", r"==\1", requirement))
