from typing import Annotated

from typer import Exit, Option

from rtviolin.cli import options
from rtviolin_engine.errors import Error


def check(
    input_name: options.InputName = None,
    channel: options.Channel = None,
    midi: Annotated[str | None, Option(metavar="PORT|virtual", help="The MIDI port to look for.")] = None,
    midi_api: options.MidiApi = None,
    config: options.ConfigName = None,
) -> None:
    """Try your microphone and MIDI, say how to mend them, and give a summary for a bug report."""
    from contextlib import closing
    from time import sleep

    from rtviolin.analysis.faults import Finding
    from rtviolin.api import warm_up
    from rtviolin.devices.capture import Capture
    from rtviolin.live.check_report import ALL_IS_WELL, midi_finding, report
    from rtviolin.live.checkup import Checkup
    from rtviolin.notices import notify

    settings = options.override(options.settings_from(config), "input", device=input_name, channel=channel)
    settings = options.override(settings, "midi", port=midi, api=midi_api)
    try:
        capture = Capture(settings.input)
    except Error as error:
        checked = report(
            None, settings, [Finding("input", "FAULT", "It did not open.", str(error)), midi_finding(settings.midi)]
        )
    else:
        with closing(capture):
            warm_up()
            capture.read()
            checkup, told = Checkup(capture, settings, settings.practice.device or ""), ""
            while not checkup.is_over:
                if checkup.prompt != told:
                    notify(told := checkup.prompt)
                sleep(0.02)
                checkup.hear(capture.read()[1], capture.ring.position)
        checked = checkup.conclude()
    print(checked.prompt, checked.report, sep="\n\n")
    raise Exit(checked.prompt != ALL_IS_WELL)
