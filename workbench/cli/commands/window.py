"""Opens the window."""

import argparse
import gc

from workbench.cli import inputs
from workbench.jobs.system.qt_libraries import choose_platform, require_qt_libraries


def run(args: argparse.Namespace) -> None:
    request = inputs.request_from(args)
    require_qt_libraries(choose_platform(headless_allowed=args.screenshot is not None))

    gc.disable()  # imports make no garbage, and the window then collects on a timer
    # These are imported late, so that a missing library is explained above.
    if args.screenshot:
        from workbench.gui.screenshot import save_screenshot

        save_screenshot(request, args.screenshot)
    else:
        from workbench.gui.launch import run_window

        run_window(request)
