"""Installs the package into a new environment outside the checkout, and runs the demo there.

python scripts/try_install.py wheel sdist git
"""

import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run(*command: object, cwd: Path) -> str:
    done = subprocess.run([*map(str, command)], cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def try_install(kind: str, scratch: Path) -> None:
    source = f"git+{ROOT.as_uri()}"
    if kind != "git":
        run(sys.executable, "-m", "build", f"--{kind}", "--outdir", scratch / "dist", cwd=ROOT)
        (source,) = map(str, (scratch / "dist").iterdir())
    venv.create(scratch / "env", with_pip=True)
    programs = scratch / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    # Only wheels for the dependencies, which shows that none needs a compiler.
    binary = ["--only-binary", ":all:", "--no-binary", "registry-audit"] * (kind != "wheel")
    run(programs / "pip", "install", *(binary or ["--only-binary", ":all:"]), source, cwd=scratch)
    folder = scratch / "données du régistre"
    folder.mkdir()
    printed = run(programs / "registry-audit", "demo", cwd=folder)
    reports = len(list(folder.glob("demo/*.pdf")))
    if "0.87-1.12" not in printed or reports != 3:
        sys.exit(f"{kind}: the demo wrote {reports} PDFs, and printed:\n{printed}")
    print(f"{kind}: installed, and the demo wrote its three reports")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as temporary:
            try_install(name, Path(temporary))
