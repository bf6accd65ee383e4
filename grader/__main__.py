"""`python -m grader`, for where the `labgrade` script is not on the PATH."""

from grader.cli import main

if __name__ == "__main__":
    main()
