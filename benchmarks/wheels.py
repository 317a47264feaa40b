"""Whether every run-time dependency resolves to a wheel for 64-bit ARM, by Python version. Asks the package index.

python benchmarks/wheels.py
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

PLATFORMS = [f"--platform=manylinux_2_{glibc}_aarch64" for glibc in range(17, 37)] + [
    "--platform=manylinux2014_aarch64"
]

if __name__ == "__main__":
    wanted = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]["dependencies"]
    for version in ("3.11", "3.12", "3.13"):
        with tempfile.TemporaryDirectory() as folder:
            options = "--quiet", "--dry-run", "--only-binary=:all:", f"--python-version={version}", f"--target={folder}"
            command = [sys.executable, "-m", "pip", "install", *options, *PLATFORMS, *wanted]
            done = subprocess.run(command, capture_output=True, text=True)
        print(f"Python {version}:", done.stderr.strip().splitlines()[-1] if done.returncode else "all have wheels")
