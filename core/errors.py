"""The errors a user can meet. Each message is a sentence that names the place and the cause."""


class VirialabError(Exception):
    exit_code = 1


class InputError(VirialabError):
    """A file, a setting or an argument is wrong."""

    exit_code = 2


class InstrumentError(VirialabError):
    """An instrument gave no trustworthy answer, even after retries."""


class BenchFault(VirialabError):
    """The apparatus did not do what was asked of it. `stuck_open` names the valves that it casts doubt on."""

    def __init__(self, *message: object, stuck_open: tuple[str, ...] = ()) -> None:
        super().__init__(*message)
        self.stuck_open = stuck_open


class Spoilt(BenchFault):
    """This attempt's readings cannot be used, but another attempt may succeed."""


class SetAside(Spoilt):
    """This attempt is given up at someone's wish, or for want of a person. It is no fault of the bench."""


class GuardRefusal(VirialabError):
    """The guard cannot show that a request is safe."""


class LogError(VirialabError):
    """The log cannot be written."""


class Interrupted(VirialabError):
    """A signal or the operator asked the run to stop."""
