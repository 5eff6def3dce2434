"""Which part of the population is followed, and against whom."""

from dataclasses import dataclass

from studio.settings import Settings, Texts, setting


@dataclass(frozen=True)
class CompositionSettings(Settings):
    by: str | None = setting(
        None, "Make-up by", "The column of the flows that holds the groups, such as sex.", metavar="COLUMN"
    )
    of: Texts = setting(
        (), "Group", "The group to follow, such as male. Several are taken together.", repeat=True, metavar="VALUE"
    )
    per: Texts = setting(
        (),
        "Per 100 of",
        "Give its number per 100 of this group, in place of its share of everyone.",
        repeat=True,
        metavar="VALUE",
        blank="Everyone",
    )
    stayers: str | None = setting(
        None,
        "Those who stayed",
        "Left to itself, it takes the diagonal if that is over half of the table's sum, and else each group's "
        "population at the end less its inflow.",
        choices={"diagonal": "The diagonal", "population": "Population less inflow"},
        blank="Automatic",
    )
