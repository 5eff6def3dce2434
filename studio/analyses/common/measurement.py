"""What a model's finding owes its reader when the places are regions."""

from studio.data.estimated import model_caution
from studio.system import ZoneSystem


def of_regions(system: ZoneSystem | None, estimate: str) -> str:
    """How the `estimate`, such as "β", depends on the borders and on the distances. Empty for zones.

    Where the flows were estimated, that matters more than either.
    """
    if caution := model_caution(system):
        return caution
    if system is None or not system.merged_from:
        return ""
    borders = f"Other borders would give another {estimate}, and the interval does not allow for that."
    if system.distances.effective:
        return f"The distances are effective ones, which come from the doubly constrained model of the zones. {borders}"
    return (
        "Plain distances between regions overstate the short moves across their borders, so part of any difference "
        f"from the zones' {estimate} comes from how distance is measured. {borders}"
    )
