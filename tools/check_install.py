"""Installs Exergon without extras in a clean environment outside the checkout, and uses it there.

It builds and installs the wheel, or installs what the argument names, such as git+file:///path/to/checkout.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        venv.create(folder / "env")
        if not sys.argv[1:]:
            subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        source = sys.argv[1:] or list(folder.glob("*.whl"))
        subprocess.run([*PIP, "--python", folder / "env", "install", "--no-compile", *source], check=True)

        def exergon(*words, code=0):
            done = subprocess.run([scripts / "exergon", *words], cwd=folder, capture_output=True, text=True)
            assert done.returncode == code, done.stderr
            return done.stdout + done.stderr

        for study, shorter in (("cgam-design", "trials=20"), ("hospital-sizing", "periods.count=48")):
            exergon("examples", study)
            exergon("run", f"{study}.yaml", "--set", shorter, "--out", study)
            assert "Plotly.newPlot(place" in (folder / study / "report.html").read_text(encoding="utf-8")
        assert "pip install cmaes" in exergon("run", "cgam-design.yaml", "--set", "sampler=cmaes", code=2)
        assert list((folder / "env").glob("**/exergon/py.typed"))
    print("The installed package works.")


if __name__ == "__main__":
    main()
