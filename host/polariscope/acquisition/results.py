"""Faces computed from a session's raw readings, each corrected as far as its sample allows."""

from collections.abc import Sequence
from dataclasses import replace

from polariscope.acquisition.calibration_results import CalibrationResults
from polariscope.elasticity.directions import line_angle
from polariscope.files.fit_cache import remembered_fit
from polariscope.files.sessions.runs import FaceRun
from polariscope.files.sessions.samples import Summary
from polariscope.files.sessions.session import Session
from polariscope.inversion.corrections import FEWEST_FACES, MountedFace, corrected_waves
from polariscope.signals.calibration import Elements
from polariscope.signals.face import Face, assemble_face
from polariscope.signals.face_to_face import STATED_SIZE_ERROR
from polariscope.signals.face_waves import FaceWaves, imported_waves, measured_waves
from polariscope.signals.picks import PICKS, Pick, with_moved_picks
from polariscope.signals.reading import at_unit_gain

_WAVES_KEPT = 18  # enough for a sample's picks to follow its faces
_FEWEST_READINGS = {
    "fast": {"p": 1, "shear": 7},
    "classic": {"p": 1, "sweep": 36, "line": 2, "witness": 0, "shear": 0},
}


class Results(CalibrationResults):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._faces: dict[tuple[object, ...], list[Face]] = {}
        self._summarised: dict[int, tuple[object, ...]] = {}  # whose results each summary holds
        self._recent_waves: dict[tuple[int, float], FaceWaves] = {}

    def faces(self, runs: Sequence[FaceRun], *, quickly: bool = False) -> list[Face]:
        """Take the runs of one sample. `quickly` does not fit their waveforms together."""
        if not runs:
            return []
        ordered = sorted(runs, key=lambda run: run.id)
        quickly = quickly or len(runs) < FEWEST_FACES
        key = (quickly, *((run.id, *sorted(run.corrections.items())) for run in ordered))
        if key not in self._faces:
            self._faces[key] = self._analyse_faces(ordered, quickly)
        by_id = dict(zip((run.id for run in ordered), self._faces[key], strict=True))
        for run in ordered:
            if self._summarised.get(run.id) != key:
                self._summarised[run.id] = key
                summary = Summary(*(getattr(by_id[run.id], name) for name in Summary._fields))
                self._session.keep_summary(run, summary)
        return [by_id[run.id] for run in runs]

    def picks(self, run: FaceRun) -> list[Pick]:
        calibration, waves = self.calibration(run.basis.calibration_id), self._waves(run)
        record, shear = waves.record, waves.shear
        traces = (at_unit_gain(record), *shear.traces)
        pulses = (calibration.p, calibration.s, calibration.s)
        return [
            Pick(
                name=name,
                line_deg=(None, *map(line_angle, shear.angles_deg))[index],
                time_us=waves.shear_time_us if index else record.time_us,
                trace=traces[index],
                period_us=1 / record.frequency_mhz,
                delay_us=pulses[index].delay_us,
                automatic=(waves.p, *shear.arrivals)[index],
                moved_us=run.corrections.get(name),
            )
            for index, name in enumerate(PICKS)
        ]

    def _analyse_faces(self, runs: Sequence[FaceRun], quickly: bool) -> list[Face]:
        mounted = list(map(self._mounted, runs))
        corrected = corrected_waves(mounted, None if quickly else remembered_fit)
        return [
            assemble_face(
                run.placement,
                face.waves.record.frequency_mhz,
                face.as_read,
                waves,
                run.bench_time_s,
                self.platform_zero_deg(run.basis).error,
            )
            for run, face, waves in zip(runs, mounted, corrected, strict=True)
        ]

    def _mounted(self, run: FaceRun) -> MountedFace:
        waves, elements = self._waves(run), self.calibration(run.basis.calibration_id).elements
        if self._session.calibration_run(run.basis.calibration_id).typed:
            stated = Elements(run.instrument["transducer_diameter_mm"] / 2, STATED_SIZE_ERROR)
            elements = stated, stated
        as_read = with_moved_picks(
            waves.p, waves.shear, run.corrections, waves.record.frequency_mhz
        )
        moved = tuple(name in run.corrections for name in PICKS)
        return MountedFace(run.placement, waves, as_read, moved, elements)

    def _waves(self, run: FaceRun) -> FaceWaves:
        length_mm, recent = min(run.placement.length_mm, run.typed_length_mm), self._recent_waves
        if (run.id, length_mm) not in recent:
            recent[run.id, length_mm] = self._analyse_waves(run, length_mm)
            if len(recent) > _WAVES_KEPT:
                del recent[next(iter(recent))]
        return recent[run.id, length_mm]

    def _analyse_waves(self, run: FaceRun, length_mm: float) -> FaceWaves:
        if delays := self._session.calibration_run(run.basis.calibration_id).typed:
            (record, *_), records = self._readings(run.id, {"p": 1, "shear": 3}).values()
            return imported_waves(record, records, delays, length_mm)
        zero_deg = self.platform_zero_deg(run.basis).value
        fewest = _FEWEST_READINGS.get(run.procedure, _FEWEST_READINGS["fast"])
        by_role = {
            role: [replace(each, platform_deg=each.platform_deg + zero_deg) for each in readings]
            for role, readings in self._readings(run.id, fewest).items()
        }
        return measured_waves(by_role, self.calibration(run.basis.calibration_id), length_mm)
