"""Checking an instrument from its link to its calibration."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from polariscope.acquisition.acceptance import acceptance_checks
from polariscope.acquisition.calibration_results import ALIGNMENT_LASTS, CalibrationResults
from polariscope.acquisition.operator import Operator
from polariscope.elasticity.medium import Medium
from polariscope.errors import InputError, InstrumentError
from polariscope.files.sessions.calibrations import calibration_file
from polariscope.files.sessions.runs import ALIGNMENT
from polariscope.files.sessions.session import Session
from polariscope.instrument.abilities import Abilities
from polariscope.instrument.checks import Check
from polariscope.instrument.diagnosis import CHECKS, failed, run_checks
from polariscope.workflows.connecting import Source


@dataclass(frozen=True)
class Diagnosis:
    ok: bool
    """No check failed. Warnings and skipped checks do not count."""
    runtime: str | None
    checks: tuple[Check, ...]


def doctor(
    *,
    port: str | None = None,
    sim: str | Path | Medium | None = None,
    seed: int | None = None,
    front_end: str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Diagnosis:
    """Check an instrument. One that cannot be reached is a failed check, not an exception."""
    source = Source(port, sim, seed, front_end)
    with ExitStack() as stack:
        try:
            instrument = stack.enter_context(source.connected(Operator()))
        except InstrumentError as error:
            rest = [Check(name, "skip", "needs the link") for name in [*CHECKS, "calibration"][1:]]
            return Diagnosis(False, None, (failed("link", error), *rest))
        checks = run_checks(instrument, progress or (lambda task, fraction: None))
    checks.append(calibration_check(instrument.abilities))
    ok = all(check.status != "fail" for check in checks)
    return Diagnosis(ok, instrument.abilities.runtime, tuple(checks))


def calibration_check(abilities: Abilities) -> Check:
    def warning(detail: str) -> Check:
        return Check("calibration", "warn", detail, "run polariscope calibrate")

    path = calibration_file(abilities.serial)
    if not path.exists():
        return warning("none is stored")
    try:
        with Session(path) as store:
            run = store.newest_calibration(ALIGNMENT, abilities.serial)
            if run is None:
                return warning("none was finished")
            checks = acceptance_checks(CalibrationResults(store).alignment(run.id), abilities)
    except InputError as error:
        return warning(str(error))
    age = datetime.now(UTC) - run.finished
    made = f"made on {run.finished:%Y-%m-%d}"
    if failures := [check.name for check in checks if check.status == "fail"]:
        return warning(f"{made}, and failed on {', '.join(failures)}")
    if age > ALIGNMENT_LASTS:
        return warning(f"{made}, {age.days} days ago")
    return Check("calibration", "pass", made)
