"""Installs the package into a new environment outside the checkout, and tries it there.

python scripts/try_install.py wheel sdist git
"""

import subprocess
import sys
import tempfile
import urllib.request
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
    try_pages(programs / "registry-audit", folder)
    print(f"{kind}: installed; the demo wrote its three reports, and the pages were served")


def try_pages(program: Path, folder: Path) -> None:
    wanted = {
        "demo/registry?registry=Worked+example": b"a ratio of 0.99",
        "pages.css": b"Fira Sans",
        "static/pages.js": b"addEventListener",
        "static/FiraSans-Regular.ttf": b"glyf",
    }
    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )
    command = [str(program), "serve", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            browser.open(address).close()
            for path, sign in wanted.items():
                while (page := browser.open(address.partition("?")[0] + path)).status == 202:
                    pass  # it is still being worked out
                if sign not in page.read():
                    sys.exit(f"The page /{path} lacks {sign}.")
        finally:
            server.terminate()


if __name__ == "__main__":
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as temporary:
            try_install(name, Path(temporary))
