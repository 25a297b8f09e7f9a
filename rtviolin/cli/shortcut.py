def shortcut() -> None:
    """Put a shortcut to the window on the desktop."""
    from rtviolin.devices.shortcut import make_shortcut

    print(f"Made {make_shortcut()}")
