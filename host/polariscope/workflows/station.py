"""An open session and, once it is needed, the instrument that measures into it."""

import threading
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Self

from polariscope.acquisition.bench import Bench
from polariscope.acquisition.operator import Operator
from polariscope.acquisition.plans import PLANS, Direction
from polariscope.acquisition.procedures import PROCEDURES
from polariscope.acquisition.results import Results
from polariscope.errors import InputError
from polariscope.files.sessions.runs import Basis
from polariscope.files.sessions.samples import Sample
from polariscope.files.sessions.session import Session
from polariscope.instrument.driver import Instrument
from polariscope.signals.face import LENGTH_RANGE_MM, Placement
from polariscope.workflows.checking import check_choice, check_range
from polariscope.workflows.connecting import Source
from polariscope.workflows.from_faces import disagreement, suspect_faces


@dataclass(frozen=True)
class Options:
    procedure: str | None = None
    frequency_mhz: float | None = None
    length_error_mm: float = 0.02
    mounting_error_deg: float = 0.5
    recalibrate: bool = False

    def __post_init__(self) -> None:
        check_choice("procedure", self.procedure, PROCEDURES)
        check_range("length_error_mm", self.length_error_mm, 0, 5)
        check_range("mounting_error_deg", self.mounting_error_deg, 0, 45)
        check_range("frequency_mhz", self.frequency_mhz, 0.01, 100)


class Station:
    """One thread at a time may use the instrument. Any thread may set `halt`, which stops it."""

    def __init__(
        self, source: Source, session: Session, operator: Operator, options: Options
    ) -> None:
        self.source, self.session, self.options = source, session, options
        self.operator = operator
        self.results = Results(session)
        self.halt = threading.Event()
        self.connected: Instrument | None = None
        self._connection = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.disconnect()

    def instrument(self) -> Instrument:
        if self.connected is None:
            self.connected = self._connection.enter_context(self.source.connected(self.operator))
        self.connected._halt = self.halt
        return self.connected

    def disconnect(self) -> None:
        self.connected = None
        self._connection.close()

    def bench(self) -> Bench:
        frequency_mhz = self.options.frequency_mhz
        return Bench(self.instrument(), self.operator, self.session, self.results, frequency_mhz)

    def prepare(self) -> tuple[Bench, Basis]:
        bench = self.bench()
        again, zero_is_true = self.options.recalibrate, self.source.zero_is_true
        return bench, bench.prepare(recalibrate=again, zero_is_true=zero_is_true)

    def missing(self, sample: Sample, plan: str | None = None) -> list[Direction]:
        done = self.session.faces(sample)
        return [face for face in PLANS[plan or sample.plan] if face not in done]

    def claim(self, sample: Sample) -> Sample:
        """Refuse to add faces of one rock to those of another, and note a simulated one."""
        rock, runs = self.source.rock, self.session.faces(sample).values()
        simulated = rock is not None or self.instrument().abilities.simulated
        if any(run.simulated != simulated for run in runs):
            cause = "would mix simulated faces with real ones"
        elif runs and rock and sample.simulated_rock not in (None, rock.fingerprint):
            cause = "was measured on another rock"
        else:
            return replace(sample, simulated_rock=rock.fingerprint) if rock else sample
        raise InputError(f"{self.session.path}: {sample.name} {cause}; use another sample name")

    def measure(self, sample: Sample, directions: Sequence[Direction]) -> None:
        bench, basis = self.prepare()
        for direction in directions:
            length_mm = self.operator.mount(sample.name, direction)
            self.measure_face(bench, basis, sample, direction, length_mm)
            runs = self.session.faces(sample)
            suspected = suspect_faces(
                sample, runs, self.results, quickly=direction != directions[-1]
            )
            if warning := disagreement(suspected):
                self.operator.note(f"Warning: {warning}")

    def measure_face(
        self, bench: Bench, basis: Basis, sample: Sample, direction: Direction, length_mm: float
    ) -> None:
        check_range("length_mm", length_mm, *LENGTH_RANGE_MM)
        options = self.options
        placement = Placement(
            direction, length_mm, options.length_error_mm, options.mounting_error_deg
        )
        bench.measure_face(sample, placement, options.procedure, basis)
        runs = self.session.faces(sample)
        faces = self.results.faces(list(runs.values()), quickly=True)
        self.operator.face_measured(faces[list(runs).index(direction)])
