"""Which rows are women's and which men's."""

import numpy as np

from studio.analyses.common.counts import HEADINGS, Counts
from studio.analyses.common.sexes import sex_of, usual_sex
from studio.data.tables.names import is_total
from studio.data.tables.table import Table
from studio.distances import Indices
from studio.problems import first_few

SHARES_OF_BIRTHS = (100 / 205, 105 / 205)  # girls, boys


def sexes_of(people: Counts) -> tuple[str, ...]:
    """The labels as typed, women first; one blank label if the table has no such column."""
    if "sex" not in people.columns:
        return ("",)
    labels, name = people.labels("sex"), people.table.name
    if len(labels) > 2:
        raise people.error(
            f"{name} has {first_few(labels)} under “{people.columns['sex']}”. A projection takes women and men, or one "
            "of them: share out the others, or pick the rows of these two."
        )
    if len(labels) == 1:
        return labels
    first, second = map(sex_of, labels)
    if first != second:
        return labels if first == 0 or second == 1 else labels[::-1]
    births = np.bincount(people.positions("sex", labels), people.values.get("births", np.zeros(len(people.table))))
    if first >= 0 or (births > 0).sum() != 1:
        raise people.error(f"It isn't clear which of {first_few(labels)} in {name} are women. Write female and male.")
    return labels if births[0] else labels[::-1]


def sex_positions(counts: Counts, sexes: tuple[str, ...]) -> Indices:
    """Each row's place among `sexes`, which another table may spell another way; -1 for the one that is not there."""
    rows, texts = counts.levels("sex")
    places = np.full(len(texts), -1)
    places[rows] = counts.positions("sex", sexes)
    known = [0, 1] if len(sexes) == 2 else [usual_sex(sexes[0])]
    for level, sex in enumerate(map(usual_sex, texts)):
        if places[level] < 0 and sex >= 0 and sex in known:
            places[level] = known.index(sex)
    if (places < 0).all() or (len(sexes) == 2 and (places < 0).any()):
        raise counts.error(
            f"{counts.table.name} has {first_few(texts)} under “{counts.columns['sex']}”, and the population has "
            f"{first_few(sexes)}. Use the same words in both."
        )
    return places[rows]


def bearing_sexes(population: Table) -> list[bool]:
    """For each sex in the table, before any rows are picked: whether it has births."""
    sex, births = (population.find(*HEADINGS[name]) for name in ("sex", "births"))
    if not sex:
        return []
    (sexes, labels), some = population.levels(sex), np.zeros(len(population), dtype=bool)
    if births:
        counts, texts = population.levels(births)
        some = np.array([any(digit in text for digit in "123456789") for text in texts])[counts]
    return [some[sexes == level].any() for level, label in enumerate(labels) if not is_total(label) and label != "T"]
