"""The bundle's second program on Windows, which opens the window with no console."""

from workbench.cli.main import run_without_console

run_without_console()
