// A click on anything with data-start plays its take from there. One with data-end loops.
const LEAD_SECONDS = 0.05;
let loop = null;

document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-start]");
  const player = target && document.getElementById(target.closest("[data-player]").dataset.player);
  if (!player) return;
  document.querySelectorAll("audio").forEach((other) => other !== player && other.pause());
  if (loop?.target === target && !player.paused) return player.pause();
  const start = Math.max(0, target.dataset.start - LEAD_SECONDS);
  loop = target.dataset.end ? { target, player, start, end: Number(target.dataset.end) + 0.3 } : null;
  player.currentTime = start;
  player.play().catch(() => {});
});

document.querySelectorAll("details").forEach((take) => {
  const player = take.querySelector("audio");
  if (!player) return;
  const onsets = [...take.querySelectorAll("[data-times]")]
    .flatMap((note) => note.dataset.times.split(" ").map((seconds) => [Number(seconds), note]))
    .sort((a, b) => a[0] - b[0]);
  const follow = () => {
    if (loop?.player === player && (player.currentTime > loop.end || player.ended)) {
      player.currentTime = loop.start;
      player.play().catch(() => {});
    }
    const now = onsets.findLast(([seconds]) => seconds <= player.currentTime + LEAD_SECONDS + 0.01)?.[1];
    if (now?.classList.contains("now")) return;
    take.querySelector(".now")?.classList.remove("now");
    now?.classList.add("now");
    if (!player.paused && !loop) now?.scrollIntoView({ block: "nearest" });
  };
  let timer;
  player.addEventListener("play", () => {
    clearInterval(timer);
    timer = setInterval(follow, 25);
  });
  player.addEventListener("pause", () => clearInterval(timer));
  player.addEventListener("ended", follow);
  take.querySelector("input").addEventListener("change", (event) => {
    player.playbackRate = event.target.checked ? 0.5 : 1; // browsers keep the pitch
  });
});
