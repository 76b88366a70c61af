"""The window. Nothing else imports Qt."""

from workbench.gui.fast_import import import_pyqtgraph, import_pyside

import_pyside()
import_pyqtgraph()
