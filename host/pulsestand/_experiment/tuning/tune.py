"""`tune`: learns a stand's valve and noise, tries the regulator with them, and writes a stand file."""

import contextlib
import datetime
from dataclasses import replace
from pathlib import Path

import numpy as np

from pulsesim.config.stand import Setup
from pulsesim.parameters import Value, flatten, specs
from pulsesim.units import LPM
from pulsesim.wording import tr, trc

from ..._basics.arguments import plain_arguments
from ..._basics.errors import InputError, StandFault
from ..._inputs.descriptions import Overrides, as_toml, display
from ..._inputs.toml import FilePath
from ..._report.tuned import CurvePoint, Tuned, plot_as_png
from ..._stand.connecting import connect
from ..._stand.stand import Stand, station_of
from ..._stand.station import Station
from ..._storage.atomic_write import atomic_files
from ..._storage.folders import checked_file, vacant
from ..operator import Operator
from . import learning, survey
from .learning import rounded, stalling_from, with_keys
from .probe import Probe

_TRIALS = (10.0, 40.0, 80.0)  # Hz
_TRIALS_BY = 110.0  # s of stand time
_STEP = 16  # counts, in a step of a 12-bit ADC
_STAGES = 6


@plain_arguments
def tune(
    port: str | Stand | None = None,
    *,
    out: FilePath | None = None,
    runs: FilePath = ".",
    drive: FilePath | None = None,
    stand: FilePath | None = None,
    overrides: Overrides | None = None,
    calibration: FilePath | None = None,
    rate: float | str | None = None,
    seed: int = 0,
    rough: int | None = None,
    operator: Operator | None = None,
) -> Tuned:
    """Learn the stand, and write a stand file and a plot. It runs the drive up to the pump's whole flow.

    `port` and the other arguments are those of `connect`. A stand that is already connected may be given in its
    place, and then goes on with what was learnt. Without regular pulses nothing is written, and `file` is None.
    Without `out`, the file is named by the day, in the folder `runs`.
    """
    path = Path(out) if out else vacant(Path(runs), f"stand-{datetime.date.today().isoformat()}.toml")[0]
    checked_file(path)
    with contextlib.ExitStack() as owned:
        if not isinstance(port, Stand):
            port = owned.enter_context(
                connect(
                    port,
                    drive=drive,
                    stand=stand,
                    overrides=overrides,
                    calibration=calibration,
                    rate=rate,
                    seed=seed,
                    rough=rough,
                )
            )
        elif drive or stand or overrides or calibration or rate or seed or rough is not None:
            raise InputError(tr("This stand is already connected. Give its files and settings to `connect`."))
        station = station_of(port)
        tuning = _Tuning(station, operator or Operator())
        try:
            result = tuning.run()
            if result.curve:
                result = _save(result, station.session.setup, path)
                tuning.keep()
        finally:
            tuning.end()
    return result


def _save(result: Tuned, setup: Setup, path: Path) -> Tuned:
    values = {key: value for key, value in flatten(setup).items() if not key.startswith("hidden.")}
    # It is written in English, and the list of runs translates it.
    title: str = tr(
        "A stand file, learnt by pulsestand tune on {date}.", date=datetime.date.today().isoformat()
    )
    if result.simulated:
        title += " " + tr("The stand was simulated.")
    title += "".join("\n# " + tr("Not learnt: {what}", what=line) for line in result.not_learnt)
    plot = vacant(path.parent, f"{path.stem}-plot.png")[0]
    with atomic_files(path.parent, "refuse") as temp_files:
        temp_files.new(path.name).write_text(as_toml(title, specs(setup), values), encoding="utf-8")
        if picture := plot_as_png(result):
            temp_files.new(plot.name).write_bytes(picture)
    return replace(result, file=path, plot=plot if picture else None)


class _Tuning:
    def __init__(self, station: Station, operator: Operator) -> None:
        self._station, self._operator = station, operator
        self._probe = Probe(station, operator)
        self._before = self._afterwards = station.session.instruments
        self._setup = station.session.setup  # with what has been learnt so far
        self._stage = 0
        self._result = Tuned(simulated=station.simulated, _told=self._setup)

    def run(self) -> Tuned:
        station = self._station
        with station.turn() as session:
            session.check_before_run()
        self._operator.tell(tr("Running on {stand}.", stand=station))
        station.stop()
        with station.listening(self._probe.add):
            self._listen()
            if working := self._find_pulses():
                self._take_curve(*working)
            if self._result.curve:
                self._try_regulator()
            station.stop()
        return replace(self._result, seconds=self._probe.elapsed)

    def keep(self) -> None:
        session = self._station.session
        self._afterwards = session.instruments
        session.review_trips(session.board.setup)

    def end(self) -> None:
        """RV opens, and no trip stays as it was for the creep."""
        self._station.configure(self._afterwards)

    def _listen(self) -> None:
        self._announce(tr("the noise, with RV open"))
        setup, acquisition = self._setup, self._station.session.acquisition
        rest = self._probe.watch(1.0)
        pressure = survey.noise_of(rest.time, rest.pressure.astype(float))
        displacement = None
        if setup.displacement_sensor.present:
            displacement = survey.noise_of(rest.time, rest.displacement.astype(float))
        step = abs(acquisition.pressure.gain) * _STEP
        self._learn(learning.thresholds(setup, pressure, displacement, acquisition.rate))
        self._learn(
            {
                "adc.noise": rounded(pressure.rms / step),
                "adc.hum": rounded(pressure.hum / step),
                "adc.hum_frequency": pressure.hum_frequency,
            }
        )
        swing = self._setup.detector.min_swing
        self._probe.pressurised_above = max(float(rest.pressure.mean()) + swing, setup.limits.stall_pressure)
        self._result = replace(
            self._result, noise=pressure.rms, hum=pressure.hum, hum_frequency=pressure.hum_frequency
        )

    def _find_pulses(self) -> tuple[float, float] | None:
        """Gives the duty at which flow starts, roughly, and one at which the drive pulses well."""
        probe, rv = self._probe, self._setup.rv
        self._announce(tr("creeping up to the start of flow"))
        self._operator.tell(
            tr(
                "Until RV's curve is known, the valve-stuck-open trip acts only at a high duty. The limits on "
                "pressure and stroke stay as they are."
            )
        )
        self._apply(stalling_from(with_keys(self._setup, {"rv.dither": 0.0}), 0.99))
        try:
            first = survey.creep(probe)
            if first is None:
                probe.watch(self._setup.limits.stall_time + 0.2)
            rising = survey.rise(probe, first or 1.0)
        except StandFault as fault:
            if fault.code != "valve-stuck-open":
                raise
            raise StandFault(
                fault.code,
                tr(
                    "Nothing was learnt: RV was shut fully, and the drive had no pressure. Check that the pump runs, "
                    "that RV is wired and closes, and that the generator is not stuck open. Then run `pulsestand "
                    "clear`. RV is open."
                ),
                fault.time,
            ) from None
        if len(rising) < 2:
            self._lacks(
                tr(
                    "RV's curve, hysteresis and lag: the drive had pressure, but no range of regular pulses. Check "
                    "that the generator is free, and that it opens under the relief valve's pressure."
                )
            )
            return None
        self._announce(trc("stage", "RV's hysteresis"))
        start = survey.start_of([s.duty for s in rising], [s.frequency for s in rising])
        falling, hysteresis = survey.fall(probe, rising, start)
        loop = tuple([(step.duty, step.frequency) for step in steps] for steps in (rising, falling))
        self._result = replace(self._result, hysteresis=hysteresis, _loop=loop)
        if hysteresis is None:
            self._lacks(
                tr("RV's hysteresis: the frequency did not follow the duty down. The dither stays as it was.")
            )
        elif not rv.has_card:
            self._learn({"rv.hysteresis": rounded(hysteresis), "rv.dither": learning.dither_for(hysteresis)})
        centring = 0.0 if rv.has_card else (hysteresis or 0.0) / 2
        return max(start - centring, 0.0), rising[-1].duty - centring

    def _take_curve(self, start: float, working: float) -> None:
        probe = self._probe
        self._announce(trc("stage", "RV's lag"))
        self._apply(stalling_from(self._setup, working))
        lag, hysteresis_left = survey.jump(probe, start, working)
        if lag is None:
            self._lacks(tr("RV's lag: the pulses did not follow a step of the duty. It stays as it was."))
        else:
            # A slow RV needs longer to send the first flow.
            stall_time = max(self._setup.limits.stall_time, rounded(6 * lag))
            self._learn({"rv.lag": rounded(lag), "limits.stall_time": stall_time})
            self._result = replace(self._result, lag=self._setup.rv.lag)
        self._announce(tr("RV's curve, up to the largest flow"))
        self._apply(stalling_from(self._setup, working))
        stairs = survey.staircase(probe, start, working, self._setup.rv.lag)
        self._station.stop()
        if len(stairs.steps) < 3:
            self._lacks(
                tr("RV's curve: the pulses were regular at fewer than three duties. Check the generator.")
            )
            return
        acquisition = self._station.session.acquisition
        points = learning.measured_points(stairs.steps, self._station.drive, self._before, acquisition)
        keys, measured_up_to = learning.curve(self._setup, points, hysteresis_left)
        self._learn(keys)
        self._judge_curve(stairs, points, measured_up_to)

    def _judge_curve(self, stairs: survey.Staircase, points: list[CurvePoint], up_to: float | None) -> None:
        setup, top = self._setup, points[-1]
        whole = top.duty >= 0.99
        if up_to is None:
            why = learning.why_no_flow(self._station.drive, setup) or tr("the waveforms do not settle them")
            points = [replace(point, flow=None, uncertainty=None) for point in points]
            self._lacks(
                tr(
                    "The flows, as {why}. The table begins where flow starts, and takes pump.flow on trust. Measure "
                    "the flows, and give them to `pulsestand calibrate --rv`.",
                    why=why,
                )
            )
        elif up_to < top.duty:
            self._lacks(
                tr(
                    "The flows over {flow:.1f} L/min, as the waveforms do not settle them. They are estimates, with "
                    "a wider uncertainty.",
                    flow=setup.flow_at(up_to) / LPM,
                )
            )
        if not whole:
            why = stairs.cut_short or (
                tr("the generator floods") if stairs.flooded_at else tr("the pulses are irregular")
            )
            self._lacks(
                tr(
                    "The pump's flow, and RV's curve over {duty:.0f} % of duty, as {why}. The table goes on in a "
                    "straight line, for which rv.accuracy does not hold.",
                    duty=top.duty * 100,
                    why=why,
                )
            )
        self._result = replace(
            self._result,
            curve=points,
            start_duty=setup.duty_for(0.0),
            largest_flow=setup.pump.flow if whole and up_to else None,
            flow_uncertainty=setup.rv.accuracy * setup.rv.flow if up_to else None,
            highest_frequency=max(point.frequency for point in points),
            flood_duty=stairs.flooded_at,
            flood_flow=setup.flow_at(stairs.flooded_at) if stairs.flooded_at and up_to else None,
            _learnt=setup,
        )

    def _try_regulator(self) -> None:
        self._announce(tr("trying the regulator"))
        self._station.configure(replace(self._before, setup=self._setup))
        highest = min(0.97 * (self._result.highest_frequency or 0), self._station.rate / 5)
        targets = [target for target in _TRIALS if target < highest] or [float(np.round(highest / 2, 1))]
        trials = {t: self._probe.settling_time(t) for t in targets if self._probe.elapsed < _TRIALS_BY}
        notes: list[str] = [
            tr(
                "The regulator did not hold {target:g} Hz within 1 %. The drive may jump over that frequency.",
                target=target,
            )
            for target, took in trials.items()
            if took is None
        ]
        if self._result.flow_uncertainty:
            rv = self._setup.rv
            notes.append(
                tr(
                    "Up to {flow:.1f} L/min, the table is within {relative_accuracy:.2g} % and "
                    "{least_error:.2g} L/min.",
                    flow=self._setup.flow_at(rv.measured_up_to) / LPM,
                    relative_accuracy=rv.relative_accuracy * 100,
                    least_error=rv.least_error / LPM,
                )
            )
            notes.append(
                tr(
                    "The flows rest on the head's area, {area:.3g} cm² in the drive file, and count a leak as flow "
                    "that never came.",
                    area=self._station.drive.head.area * 1e4,
                )
            )
        if self._setup.rv.hot_resistance > 1:
            notes.append(
                tr("The table holds for RV's coil as warm as it is now. A warmer one gives less flow.")
            )
        if self._before.calibration.rv:
            notes.append(
                tr("The calibration has a curve of RV. Where it is given, it comes before this table.")
            )
        known, told = specs(self._setup), flatten(self._before.setup)
        changes = {
            key: (display(told[key], known[key]), display(value, known[key]))
            for key, value in flatten(self._setup).items()
            if value != told[key]
        }
        self._result = replace(self._result, settling=trials, notes=notes, changes=changes)

    def _announce(self, stage: str) -> None:
        self._stage += 1
        self._operator.tell(
            tr("Tuning, step {number} of {total}: {stage}.", number=self._stage, total=_STAGES, stage=stage)
        )

    def _learn(self, values: dict[str, Value]) -> None:
        self._setup = with_keys(self._setup, values)

    def _lacks(self, what: str) -> None:
        self._result = replace(self._result, not_learnt=[*self._result.not_learnt, what])

    def _apply(self, setup: Setup) -> None:
        """A calibration's curve of RV is left out, as it would bring the stall trip forward again."""
        calibration = replace(self._before.calibration, rv=None)
        self._station.configure(replace(self._before, setup=setup, calibration=calibration))
