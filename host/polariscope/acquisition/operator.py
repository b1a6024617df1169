"""The person, or the program, at the bench."""

from polariscope.errors import InputError
from polariscope.signals.face import Face
from polariscope.signals.reading import Reading


class Operator:
    """Subclass this to answer a measurement's requests and to follow its progress.

    A request returns once the thing is done. From `progress` on, they only report.
    """

    def sample_name(self) -> str:
        raise InputError("the sample needs a name; give one")

    def density_kg_m3(self, sample: str) -> float:
        raise InputError(f"{sample} needs a density; give one in kg/m3")

    def join_transducers(self) -> None:
        """Press the transducers face to face, through couplant."""
        raise InputError("calibration needs an operator who can join the transducers")

    def part_transducers(self) -> None:
        """Lift the receiver clear of the transmitter."""
        raise InputError("calibration needs an operator who can part the transducers")

    def mount_reference(self, number: int) -> float | None:
        """Mount block 1 (the longer) or 2, both of one glass, and return its length in mm.

        Each is asked for twice, with fresh couplant. None says that there are no such blocks: the
        face-to-face pulse then serves, with wider limits.
        """
        return None

    def mount_block(self) -> None:
        """Mount an isotropic block, such as glass, 20 to 60 mm long."""
        raise InputError("calibration needs an operator who can mount the isotropic block")

    def mount_wood(self) -> None:
        """Mount a wooden block, 10 to 20 mm thick, with its grain pointing at the zero mark."""
        raise InputError("calibration needs an operator who can mount the wooden block")

    def mount(self, sample: str, direction: tuple[int, int, int]) -> float:
        """Mount this face up, with its e1 on the zero mark, and return its length in mm."""
        raise InputError("measuring needs an operator who can mount the sample")

    def mount_piece(self, borehole: str, depth_m: float) -> tuple[float, float] | None:
        """Mount a piece of core, deeper end up, with its reference line on the zero mark.

        Return its depth in m, which need not be the one proposed, and its length in mm.
        None ends the run.
        """
        raise InputError("logging core needs an operator who can mount the pieces")

    def progress(self, task: str, fraction: float) -> None:
        """Hear how far homing, calibration or a face has come, from 0 to 1."""

    def note(self, message: str) -> None:
        """Hear something worth knowing, such as the delays that calibration found."""

    def face_measured(self, face: Face) -> None:
        """Hear a face's results, as soon as they are stored."""

    def _reading_taken(self, role: str, reading: Reading) -> None:
        """Hear each raw reading, once it is stored."""
