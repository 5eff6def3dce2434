"""`prepare`: what the launcher and the installers run as they set up."""

import click


@click.command("prepare")
def command() -> None:
    """Compile the inner loops and list the fonts now, so that the first analysis starts at once."""
    import matplotlib.font_manager  # noqa: F401

    import studio
    from studio.sweeps.running import warm_up

    warm_up()
    country = studio.sample_country(20)
    studio.intramax(country)
    studio.optimise(country, studio.DesignSettings(regions=2))
    studio.fit_model(country)
    absorbing = studio.GravitySettings(terms=("log(distance)",), absorb=("origin", "destination"))
    studio.gravity(system=country, settings=absorbing)
