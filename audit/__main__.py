"""`python -m audit`, for where the `registry-audit` script is not on the path."""

from audit.cli.main import run

if __name__ == "__main__":
    run()
