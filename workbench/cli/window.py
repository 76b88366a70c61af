"""Open the window. With no SOURCE it plays a demo."""

import argparse
import gc
from pathlib import Path

from workbench.bundled import VERSION
from workbench.cli import options
from workbench.jobs.qt_libraries import choose_platform, require_qt_libraries


def configure(parser: options.Parser) -> None:
    parser.add_argument("--screenshot", metavar="PNG", type=Path, help="process the source, save the window, exit")
    parser.add_argument("--version", action="version", version=f"scs-workbench {VERSION}")
    options.add_source(parser, nargs="?")
    options.add_tuning_options(parser)
    options.add_detector_options(parser)


def run(args: argparse.Namespace) -> None:
    request = options.request_from(args)
    require_qt_libraries(choose_platform(headless_allowed=args.screenshot is not None))

    gc.disable()  # imports make no garbage, and the window then collects on a timer
    from workbench.gui import application  # late, so that other commands need no Qt

    if args.screenshot:
        application.save_screenshot(request, args.screenshot)
    else:
        application.run_window(request)
