"""A model, and the groups that it is fitted to."""

from dataclasses import dataclass, fields

from studio.analyses.common.by_setting import by_setting
from studio.interaction.settings import ModelSettings


@dataclass(frozen=True, kw_only=True)
class ModelTrendSettings(ModelSettings):
    """With no `by`, the groups are the years, or else those of the flows' first further column."""

    by: str | None = by_setting()

    @property
    def of_model(self) -> ModelSettings:
        return ModelSettings(**{field.name: getattr(self, field.name) for field in fields(ModelSettings)})
