"""`python -m workflows` is the `slotsweep` command."""

from workflows.cli.main import main

if __name__ == "__main__":
    main()
