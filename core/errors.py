"""The errors a user can meet. Each message is a sentence that names the place and the cause."""


class VirialabError(Exception):
    """The base of every error that virialab expects. Its message names the place and the cause.

    >>> try:
    ...     virialab.reduce("no-such-run")
    ... except virialab.VirialabError as error:
    ...     print(error.exit_code)
    2
    """

    exit_code = 1
    # Whether its message goes on to say how the bench was left.
    tells_safe_state = False


class InputError(VirialabError):
    """A file, a setting or an argument is wrong.

    >>> try:
    ...     virialab.load_configuration("no-such-lab")
    ... except virialab.InputError as error:
    ...     print("no-such-lab" in str(error))
    True
    """

    exit_code = 2


class InstrumentError(VirialabError):
    """An instrument gave no trustworthy answer, even after retries.

    >>> try:
    ...     virialab.run_campaign("my-lab", "runs/monday")
    ... except virialab.InstrumentError as error:
    ...     print(f"Check the cable, and then resume: {error}")
    """


class BenchFault(VirialabError):
    """The apparatus did not do what was asked of it. `stuck_open` names the valves that it casts doubt on.

    >>> try:
    ...     virialab.run_campaign("my-lab", "runs/monday")
    ... except virialab.BenchFault as error:
    ...     print(error, error.stuck_open)
    """

    def __init__(self, *message: object, stuck_open: tuple[str, ...] = ()) -> None:
        super().__init__(*message)
        self.stuck_open = stuck_open


class Spoilt(BenchFault):
    """An attempt's readings cannot be used, but another attempt at the step may succeed.

    >>> raise virialab.Spoilt("the bath drifted during the reading")
    Traceback (most recent call last):
    virialab.core.errors.Spoilt: the bath drifted during the reading
    """


class SetAside(Spoilt):
    """This attempt is given up at someone's wish, or for want of a person. It is no fault of the bench."""


class GuardRefusal(VirialabError):
    """The guard refused a request, because it cannot show that the request is safe.

    >>> try:
    ...     virialab.run_campaign("my-lab", "runs/monday")
    ... except virialab.GuardRefusal as error:
    ...     print(f"Refused: {error}")
    """


class LogError(VirialabError):
    """The run's log cannot be written, as when the disk is full.

    >>> try:
    ...     virialab.run_campaign("my-lab", "runs/monday")
    ... except virialab.LogError as error:
    ...     print(f"Make room on the disk, and then resume: {error}")
    """


class Interrupted(VirialabError):
    """A signal or the operator asked the run to stop.

    >>> try:
    ...     virialab.run_campaign("my-lab", "runs/monday")
    ... except virialab.Interrupted as error:
    ...     print(f"Stopped, and can be resumed: {error}")
    """
