"""`python -m swapfill`."""

from swapfill.cli import main

if __name__ == "__main__":
    main()
