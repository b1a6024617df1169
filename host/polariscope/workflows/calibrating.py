"""Calibrating an instrument, and keeping the calibration for later measurements."""

import tempfile
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from polariscope.acquisition.acceptance import acceptance_checks
from polariscope.acquisition.bench import Bench
from polariscope.acquisition.operator import Operator
from polariscope.acquisition.results import Results
from polariscope.elasticity.medium import Medium
from polariscope.files.sessions.calibrations import calibration_file
from polariscope.files.sessions.session import Session
from polariscope.instrument.checks import Check
from polariscope.instrument.driver import Instrument
from polariscope.signals.alignment import Estimate
from polariscope.workflows.checking import check_range
from polariscope.workflows.connecting import Source

_ONSET_WITHIN_PERIODS = 0.03


@dataclass(frozen=True)
class Calibrated:
    ok: bool
    date_utc: str
    file: str | None
    """Where it is stored; None for a simulated bench without a session."""
    delay_p_us: Estimate
    delay_s_us: Estimate
    receiver_zero_deg: Estimate
    platform_zero_deg: Estimate
    receiver_backlash_deg: Estimate
    platform_backlash_deg: Estimate
    checks: tuple[Check, ...]
    p_element_mm: Estimate | None
    """The diameter that the glass blocks show; None without them."""
    s_element_mm: Estimate | None
    warnings: tuple[str, ...]


def calibrate(
    *,
    port: str | None = None,
    sim: str | Path | Medium | None = None,
    seed: int | None = None,
    front_end: str | None = None,
    session: str | Path | None = None,
    operator: Operator | None = None,
    mounting_error_deg: float = 0.5,
) -> Calibrated:
    """Find the delays, zeros and backlash, test the transducers, and store it all."""
    check_range("mounting_error_deg", mounting_error_deg, 0, 45)
    source = Source(port, sim, seed, front_end)
    operator = source.operator(operator)
    with ExitStack() as stack:
        instrument = stack.enter_context(source.connected(operator))
        if session is None and source.rock is None:
            session = calibration_file(instrument.abilities.serial, make_folder=True)
        path = session or Path(stack.enter_context(tempfile.TemporaryDirectory()), "scratch")
        file = stack.enter_context(Session(path, write=True))
        calibrated = calibrate_into(file, instrument, operator, mounting_error_deg)
    return calibrated if session else replace(calibrated, file=None)


def calibrate_into(
    file: Session, instrument: Instrument, operator: Operator, mounting_error_deg: float
) -> Calibrated:
    results = Results(file)
    bench = Bench(instrument, operator, file, results, None)
    bench.home()
    run = bench.align(bench.find_delays(through_glass=False), mounting_error_deg)
    bench.measure_glass(run.calibration_id)
    warnings = results.delay_warnings(run.calibration_id)
    for warning in warnings:
        operator.note(f"Warning: {warning}")
    delays, alignment = results.calibration(run.calibration_id), results.alignment(run.id)
    checks = acceptance_checks(alignment, instrument.abilities)
    onset_error_us = _ONSET_WITHIN_PERIODS / delays.p.frequency_mhz
    p_element_mm, s_element_mm = (
        [Estimate(2 * each.radius_mm, 2 * each.radius_mm * each.error) for each in delays.elements]
        if delays.elements and delays.on_blocks
        else [None, None]
    )
    return Calibrated(
        ok=all(check.status == "pass" for check in checks),
        date_utc=run.finished.isoformat(),
        file=str(file.path),
        delay_p_us=Estimate(delays.p.delay_us, onset_error_us),
        delay_s_us=Estimate(delays.s.delay_us, onset_error_us),
        receiver_zero_deg=alignment.transducers.receiver_zero_deg,
        platform_zero_deg=alignment.platform_zero_deg,
        receiver_backlash_deg=alignment.receiver_backlash_deg,
        platform_backlash_deg=alignment.platform_backlash_deg,
        checks=checks,
        p_element_mm=p_element_mm,
        s_element_mm=s_element_mm,
        warnings=tuple(warnings),
    )
