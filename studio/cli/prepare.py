"""`prepare`: what the launcher and the installers run as they set up."""

import click


@click.command("prepare")
def command() -> None:
    """Compile the inner loops and list the fonts now, so that the first analysis starts at once."""
    import matplotlib.font_manager  # noqa: F401

    from studio.sweeps.running import warm_up

    warm_up()
