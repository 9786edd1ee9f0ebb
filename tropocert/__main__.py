"""Lets `python -m tropocert` stand for the command."""

from tropocert.cli.main import main

if __name__ == "__main__":
    main()
