"""What theory says of the sliders' settings."""

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.errors import WorkbenchError
from workbench.gui.models.base.notices import Notices
from workbench.gui.models.base.tuning import TuningModel
from workbench.gui.models.detect.detection import DetectionModel
from workbench.gui.workers.worker import Worker
from workbench.jobs.tuning.prediction import Prediction, predicted_for
from workbench.sensing.detect import theory
from workbench.sensing.detect.pipeline import Pipeline
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.settings import STEADY_FOR_S
from workbench.units import format_seconds

_AFTER_SLIDER_MS = 200  # once it rests: the plots come first


class PredictionModel(QObject):
    changed = Signal()

    def __init__(self, tuning: TuningModel, detection: DetectionModel, notices: Notices, worker: Worker) -> None:
        super().__init__(tuning)
        self._tuning, self._detection, self._notices = tuning, detection, notices
        self.prediction: Prediction | None = None  # None for a rival, and until the sliders rest
        self._pipeline: Pipeline | None = None
        self._lane = worker.lane(self._show, notices.fail)
        self._reach_lane = worker.lane(self._adopt, self._refuse)
        self._timer = QTimer(self, interval=_AFTER_SLIDER_MS, singleShot=True)
        self._timer.timeout.connect(self.refresh)
        detection.moment_changed.connect(self._follow_threshold)

    def reach(self, snr_db: float) -> None:
        """Set t_s and N_d to those that reach this SNR soonest."""
        if self._tuning.plan:
            self._reach_lane.call(theory.quickest_plan, self._tuning.plan, min(max(snr_db, -80), 40), STEADY_FOR_S)

    def refresh(self) -> None:
        self._timer.stop()
        if self._pipeline and self._pipeline.plan.settings.detector == "scs":
            self._lane.call(predicted_for, self._pipeline)

    def close(self) -> None:
        self._timer.stop()

    def _follow_threshold(self) -> None:
        moment = self._detection.moment
        if (pipeline := moment.pipeline if moment else None) is not self._pipeline:
            self._pipeline = pipeline
            self._lane.cancel()
            self._show(None)
            self._timer.start()

    def _show(self, prediction: Prediction | None) -> None:
        self.prediction = prediction
        self.changed.emit()

    def _adopt(self, plan: Plan) -> None:
        self._tuning.change(ts=plan.settings.ts, nd=plan.dwells)
        self._notices.tell(f"{plan.dwells} dwells of {format_seconds(plan.settings.ts)} reach that SNR soonest.")

    def _refuse(self, error: WorkbenchError) -> None:
        self._notices.tell(str(error))
