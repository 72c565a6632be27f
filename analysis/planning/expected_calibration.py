from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.records.calibration import Calibration


def expected_calibration(campaign: Campaign, bench: Bench) -> Calibration | None:
    return None
