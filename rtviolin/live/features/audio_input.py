"""The microphone, and its channel."""

from typing import Any

from rtviolin.live.announcements import InputChanged
from rtviolin.live.background import in_background
from rtviolin.live.commands import StartClock, UseInput
from rtviolin.live.controller import handles
from rtviolin.live.run import RunFeature
from rtviolin.messages.requests import ChooseChannel, ChooseInput


class AudioInput(RunFeature):
    @handles
    async def choose_input(self, request: ChooseInput) -> None:
        await self._switch(input=request.name)

    @handles
    async def choose_channel(self, request: ChooseChannel) -> None:
        await self._switch(channel=request.channel)

    async def _switch(self, **chosen: Any) -> None:
        """If the new input does not open, the loop gets the capture back, whose watchdog opens the old one."""
        capture, engines, loop = self.run.capture, self.run.engines, self.run.loop
        settings = engines.config(**chosen).input
        await loop.call(UseInput(None))
        try:
            await in_background(capture.switch_to, settings)
            await engines.replace(await engines.learned_profile(), (UseInput(capture), StartClock(capture)), **chosen)
        except Exception:
            loop.send(UseInput(capture))
            raise
        self.run.controller.announce(InputChanged())
