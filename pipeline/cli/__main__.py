"""The entry of `python -m spatfall.pipeline.cli`, as batch jobs call it."""

from spatfall.pipeline.cli import main

main()
