from rtviolin.cli import options


def demo(no_display: options.NoDisplay = False, config: options.ConfigName = None) -> None:
    """Run the whole engine on a built-in, synthetic performance."""
    from rtviolin.live.demo import run_demo

    run_demo(options.settings_from(config), not no_display)
