"""Run first by each Python under wine.sh, and never shipped.

Wine 8 lacks the class UISettings, and Qt's `windows` platform aborts when it asks that for the desktop's colours.
"""

import os

if os.environ.get("QT_QPA_PLATFORM") == "windows":
    try:
        from PySide6.QtGui import QGuiApplication
    except ImportError:  # the Python that only makes the environment
        pass
    else:
        QGuiApplication.setDesktopSettingsAware(False)
