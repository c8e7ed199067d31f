"""`python -m navcore` is the `navcore` command."""

from navcore.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
