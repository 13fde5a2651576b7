"""Print a pip constraint for the lowest version that pyproject.toml admits of each dependency."""

import re
import sys
import tomllib
from pathlib import Path

TOOLS = ("benchmarks", "dev")  # extras that no user needs

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = [needs for name, needs in project["optional-dependencies"].items() if name not in TOOLS]
for requirement in sorted(set(project["dependencies"]).union(*extras)):
    if requirement.startswith(f"{project['name']}["):
        continue
    floor = re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)
    if floor is None:
        sys.exit(f"pyproject.toml: {requirement!r} has no floor; write it as NAME>=VERSION")
    print(f"{floor[1]}=={floor[2]}")
