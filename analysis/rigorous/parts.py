"""Numbers from separate fits, such as those of two runs or two temperatures, held against each other."""

from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.uncertain import SCATTER, Influence, Uncertain


def is_of_readings(key: Influence) -> bool:
    """Whether it is the noise or the scatter of one fit's readings, and not something that fits share."""
    return key.source == SCATTER or any(name in MODELS for name in key.identity[1:])


def apart(number: Uncertain, part: str, also: str = "") -> Uncertain:
    """The number, with the errors of its readings told apart from those of any other `part`.

    Fits name those errors alike, by sample and kind. The source `also` is treated as one of them.
    """
    return Uncertain(
        number.value,
        {
            key._replace(identity=(*key.identity, part))
            if is_of_readings(key) or key.source == also
            else key: size
            for key, size in number.components.items()
        },
    )
